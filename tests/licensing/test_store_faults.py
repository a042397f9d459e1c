"""Ordinary sequences of commands, and edits by hand, that must end in neither a false `clear` nor a traceback."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.licensing.circles import (  # noqa: F401
    GHZ,
    LAT,
    LON,
    Output,
    of_kinds,
    output,
    place,
    receiver,
    set_month,
    update,
    write_terminal,
)
from tests.postgres import postgres  # noqa: F401
from tests.support import ROOT, SAMPLE_DEM, write_shape

# ruff: noqa: F811
pytestmark = pytest.mark.filterwarnings("ignore::geoitu.errors.GeoituWarning")
every_kind = of_kinds("gpkg", "geojson", "postgis")
with_tables = of_kinds("gpkg", "postgis")

A, B = receiver("a"), receiver("b", place(0, 30))
NEAR_A, FAR = place(90, 0.5), place(90, 30)


def question(at=NEAR_A):
    return f"--lon {at[0]} --lat {at[1]} --frequency {GHZ} --bandwidth 10"


@every_kind
def test_a_changed_terminal_puts_the_zones_that_were_not_drawn_again_in_doubt(output, update):
    update(output, [A, B])
    assert output.verdicts(place(90, 3)) == ["clear"]
    write_terminal("small.toml", times=4)
    said = update(output, [B]).err
    assert "power_dbw was 0 and is 12.04" in said and "marked stale until updated: 'a'" in said
    assert output.verdicts(NEAR_A, place(90, 3), place(0, 33), FAR) == ["unassessed", "unassessed", "excluded", "clear"]
    assert update(output, [A, B]).json["computed"] == 1
    assert output.verdicts(place(90, 3)) == ["excluded"] and not output.rows("cut_off", "site_id")


@with_tables
def test_history_keeps_doubt(output, update, set_month):
    steps = [([B], "--terminal big.toml --keep-history"), ([A], ""), ([A], "--terminal big.toml")]
    for month, (rows, options) in enumerate(steps, 1):
        set_month(month)
        update(output, rows, options)
    verdicts = [output.ask(place(90, 1.5), "big", on=f"2026-0{month}-20").verdict for month in (1, 2, 3)]
    assert verdicts == ["clear", "unassessed", "excluded"]


@with_tables
def test_an_export_of_the_one_layer_keeps_the_targets_history(cli, output, update, set_month):
    set_month(1)
    update(output, [A], "--keep-history")
    set_month(2)
    update(Output("smaller.gpkg"), [receiver("a", reach_km=0.3)])
    assert cli("export smaller.gpkg", output.address, "--layer zones --update").status == 0
    assert [output.ask(NEAR_A, on=f"2026-0{month}-20").verdict for month in (1, 2)] == ["excluded", "clear"]


@every_kind
def test_an_export_brings_each_change_of_a_stale_site(cli, output, update):
    source = Output("source.gpkg")
    update(source, [A], "--terminal big.toml")
    for km in (10, 20):
        update(source, [receiver("a", place(90, km))])
        assert cli("export source.gpkg", output.address, "--update").status == 0
        assert output.ask(place(90, km + 1.5), "big").verdict == "unassessed"
    assert output.ask(place(90, 11.5), "big").verdict == "clear"


@of_kinds("gpkg")
def test_a_higher_terminal_than_was_drawn_is_not_clear(cli, output, update):
    """Over a wall of 25 m halfway, the mast of 30 m sees a terminal at 40 m, and not one at 5 m."""
    write_shape("wall.tif", lambda east_km, _: np.where(abs(east_km - 0.4) < 0.05, 25, 0), half_deg=0.05)
    behind = place(90, 0.8)
    update(output, [A], ground="--dem wall.tif")
    update(Output("high.gpkg"), [A], "--terminal-height 40", ground="--dem wall.tif")
    assert output.verdicts(behind) == ["clear"] and Output("high.gpkg").verdicts(behind) == ["excluded"]
    assert "For small at up to 5 m, by SF.1719" in cli("lookup", output.address, question(behind)).out
    answer = cli("lookup", output.address, question(behind), "--height 40 --json").json
    assert (answer["verdict"], [gap["what"] for gap in answer["not_studied"]]) == ("unassessed", ["height"])


@every_kind
def test_an_update_names_forgotten_options_before_it_computes(cli, output, update, monkeypatch):
    options = "--min-elevation 25 --terminal-height 15"
    update(output, [A], options)
    update(output, [A], "--terminal big.toml")
    assert "other options" not in update(output, [A], options).err

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("geoitu.studies.zones.study.each_zone", interrupt)
    ran = cli("zones register.csv --smooth-earth --terminal small.toml --update -o", output.address)
    assert ran.status == 1
    assert "--min-elevation was 25 and is not given" in ran.err and "--terminal-height was 15 and is 5" in ran.err


def test_zones_of_the_first_release_are_named_until_they_are_drawn_again(cli, update):
    old = Output(shutil.copyfile(ROOT / "tests/format_1/results.gpkg", "old.gpkg"))
    ids = sorted({site_id for (site_id,) in old.rows("zones", "site_id")})

    def check_doubted(address):
        ran = cli("lookup", address, "--lon 17.5 --lat 50.85 --frequency 10 --bandwidth 10 --json")
        assert ran.json["verdict"] == "clear" and "earlier release" in ran.err
        assert [(gap["what"], gap["ids"]) for gap in ran.json["not_studied"]] == [("earlier method", ids)]

    check_doubted("old.gpkg")
    update(old, [A], "--register other")
    assert cli("export old.gpkg copy.geojson").status == 0
    check_doubted("old.gpkg")
    check_doubted("copy.geojson")
    assert "earlier release" in cli("publish old.gpkg -o map.html").err
    assert "earlier release" in Path("map.html").read_text("utf-8")
    update(old, [receiver(site_id, (16.3, 50.85)) for site_id in ids], "--terminal leosat-1 --max-distance 1")
    assert old.ask(FAR).not_studied == ()


@with_tables
@pytest.mark.parametrize("writer", ["zones", "export"])
def test_channels_beside_changed_zones_are_marked_stale(cli, output, update, writer):
    update(output, [A])
    assert cli("publish", output.address, "-o", output.address).status == 0
    assert "channels" not in update(output, [A]).err and output.rows("channels", "stale") == [(False,)]
    ran = update(output if writer == "zones" else Output("more.gpkg"), [A, B])
    if writer == "export":
        ran = cli("export more.gpkg", output.address, "--update")
    assert "'channels' is now out of date" in ran.err and output.rows("channels", "stale") == [(True,)]
    assert cli("publish", output.address, "--overwrite -o", output.address).status == 0
    assert output.rows("channels", "stale") == [(False,)]


@with_tables
def test_a_polygon_with_blank_fields_is_doubt(cli, output, update):
    update(output, [A])
    output.add_polygon("zones", *FAR)
    assert output.verdicts(NEAR_A, FAR) == ["excluded", "unassessed"]
    published = cli("publish", output.address, "-o channels.geojson --json").json
    assert [row["status"] for row in published["channels"]] == ["excluded", "unassessed"]
    assert cli("export", output.address, "copy.gpkg").refused("'zones'", "has no site_id")
    assert cli("rerun", output.address, "--json").json["differences"] == []


@of_kinds("gpkg")
def test_a_polygon_with_blank_fields_outlasts_updates(output, update):
    update(output, [A], "--keep-history")
    output.add_polygon("zones", *FAR)
    update(output, [B], "--prune")
    assert output.verdicts(NEAR_A, FAR) == output.verdicts(NEAR_A, FAR, on="today") == ["clear", "unassessed"]


@of_kinds("postgis")
def test_a_polygon_with_only_its_key_is_doubt_and_outlasts_updates(cli, output, update):
    update(output, [A], "--keep-history")
    output.sql(
        "INSERT INTO zones (site_id, terminal, status, excess_db, geom)"
        " VALUES ('drawn', 'small', 'excluded', 0, ST_Multi(ST_Expand(ST_Point(%s, %s, 4326), 0.005)))",
        FAR,
    )
    update(output, [B], "--prune")
    assert cli("export", output.address, "copy.gpkg").status == 0
    assert output.verdicts(NEAR_A, FAR) == Output("copy.gpkg").verdicts(NEAR_A, FAR) == ["clear", "unassessed"]
    published = cli("publish", output.address, "-o channels.geojson --json").json
    assert [row["status"] for row in published["channels"]] == ["excluded", "unassessed"]


@with_tables
@pytest.mark.parametrize("field", ["high_ghz", "low_ghz", "stale"])
def test_a_zone_with_a_blank_field_is_doubt_until_it_is_drawn_again(cli, output, update, field):
    update(output, [A])
    output.sql(f"UPDATE zones SET {field} = NULL")
    assert cli("export", output.address, "copy.gpkg").status == 0
    assert output.verdicts(NEAR_A) == Output("copy.gpkg").verdicts(NEAR_A) == ["unassessed"]
    published = cli("publish", output.address, "-o channels.geojson --json").json
    assert [row["status"] for row in published["channels"]] == ["unassessed"]
    assert update(output, [A]).json["computed"] == 1 and output.verdicts(NEAR_A) == ["excluded"]


@with_tables
@pytest.mark.parametrize(
    ("damage", "words"),
    [("DELETE FROM sites", "no longer holds 'a'"), ("UPDATE runs SET options = NULL", "options have been lost")],
)
def test_a_run_that_has_lost_its_inputs_is_not_repeated(cli, output, update, damage, words):
    update(output, [A])
    output.sql(damage)
    assert cli("rerun", output.address).refused(words)
    assert output.verdicts(NEAR_A) == ["excluded"] and cli("publish", output.address, "-o map.html").status == 0
    update(output, [A, B])


@pytest.mark.parametrize("day", ["9999-12-31T23:59-05:00", "0001-01-01T00:00+05:00", ""])
def test_an_impossible_day_is_refused(cli, update, day):
    update(Output("zones.gpkg"), [A])
    assert cli("lookup zones.gpkg", question(), f"--on={day}").refused("--on")


def test_a_geojson_with_a_null_feature(cli, update):
    update(Output("zones.geojson"), [A])
    document = json.loads(Path("zones.geojson").read_text("utf-8"))
    document["features"].append(None)
    Path("zones.geojson").write_text(json.dumps(document))
    for command in (
        f"lookup zones.geojson {question()}",
        "publish zones.geojson -o m.html",
        "export zones.geojson z.kmz",
    ):
        assert cli(command).refused("zones.geojson")


@with_tables
def test_a_terminals_file_is_compared_with_the_definition_of_that_day(output, update, set_month):
    for month, times in ((1, 1), (2, 2)):
        set_month(month)
        write_terminal("small.toml", times)
        update(output, [A], "--keep-history")
    at = place(90, 1.5)  # beyond the first zone, and within the second
    assert output.ask(at, Path("small.toml"), on="2026-01-20").verdict == "unassessed"
    assert output.ask(at, write_terminal("small.toml"), on="2026-01-20").verdict == "clear"


@with_tables
def test_rejections_follow_the_sites_into_another_output(cli, output, update):
    update(output, [A, B])
    update(output, [A | {"antenna_height_m": "tall"}, B, receiver("c", antenna_height_m="")], "--skip-invalid")
    source = f"{output.address}&table=sites" if output.is_database else output.address
    assert cli("zones", source, "--smooth-earth --terminal big.toml -o new.gpkg").status == 0
    answer = Output("new.gpkg").ask(NEAR_A)
    assert (answer.verdict, answer.rejected, answer.not_studied[0].ids) == ("unassessed", 2, ("a", "c"))
    assert Output("new.gpkg").verdicts(place(0, 30.5)) == ["excluded"]


@of_kinds("gpkg")
def test_zones_of_a_smooth_earth_go_stale_when_the_terminal_moves_to_terrain(output, update):
    update(output, [A])
    on_terrain = receiver("j", (-84.145, 36.585))
    update(output, [on_terrain], "--register south --max-distance 0.2", ground=f"--dem {SAMPLE_DEM}")
    assert output.verdicts(NEAR_A) == ["unassessed"]


@of_kinds("gpkg")
def test_a_file_of_changes_names_the_zones_that_it_removes(output, update):
    update(output, [A, B])
    Path("live.toml").write_text('[keep]\nstate = ["live"]\n')
    assert "Their zones go: 'a'\n" in update(output, [A | {"state": "ended"}], "--changes-only --mapping live.toml").err


@of_kinds("gpkg")
def test_a_register_that_is_named_late_is_said_to_be_held_twice(output, update):
    update(output, [A])
    assert "twice" not in update(output, [A | {"lat": LAT + 1}], "--register south").err
    assert "the unnamed one, and now holds them twice: 'a'" in update(output, [A, B], "--register north").err


@of_kinds("gpkg")
def test_an_export_says_that_it_takes_a_terminal_back(cli, output, update):
    update(output, [A])
    shutil.copyfile(output.address, "old.gpkg")
    write_terminal("small.toml", times=2)
    update(output, [A])
    shutil.copyfile(output.address, "new.gpkg")
    assert "earlier definition" in cli("export old.gpkg --update", output.address).err
    assert "earlier definition" not in cli("export new.gpkg --update", output.address).err
