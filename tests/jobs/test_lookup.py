import re
import shutil
import uuid
from pathlib import Path

import numpy as np
import pyogrio
import pytest

import geoitu
from geoitu import jobs
from geoitu.licensing.lookup import HeldZones
from geoitu.stores.opening import open_source
from geoitu.studies.zones.channels import Channel
from tests.licensing.circles import set_month  # noqa: F401
from tests.postgres import postgres  # noqa: F401
from tests.support import ROOT, SAMPLE_SITES, away, site_frame, write_csv

RUN = "zones s.csv --terminal leosat-1 --smooth-earth --update --skip-invalid -o"
ASK = "--frequency 28.85 --bandwidth 10"
# It reaches 5 km.
SITE = {"max_interference_dbw": -120.5}
CLEAR = {
    "verdict": "clear",
    "sites": [],
    "receivers": 2,
    "rejected": 0,
    "terminals": [{"name": "leosat-1", "height_m": 5.0, "model": "sf1719"}],
    "not_studied": [],
}


@pytest.fixture
def ask(cli):
    def asked(output, km, options="", frequency_ghz=28.85, lat=36.585):
        lon, lat = away(-84.145, lat, 90, km)
        ran = cli(
            "lookup", output, f"--lat {lat} --lon {lon} --frequency {frequency_ghz} --bandwidth 10 --json", options
        )
        return ran.json

    return asked


@pytest.mark.parametrize("output", ["z.gpkg", "z.geojson", "z.kmz"])
def test_cut_off_and_stale_ground_is_never_clear(cli, ask, output):
    def verdicts(*options):
        return [ask(output, km, *options)["verdict"] for km in (1, 4, 50)]

    write_csv("s.csv", site_frame(SITE, {"lat": 40}, widest_bandwidth_mhz=224))
    cli(RUN, output, "--max-distance 2")
    assert verdicts() == ["excluded", "unassessed", "clear"]
    assert ask(output, 1, frequency_ghz=28.96) == CLEAR | {"verdict": "excluded", "sites": ["s0"]}
    assert ask(output, 1, frequency_ghz=28.967) == CLEAR | {"receivers": 0}
    for change, expected in (({"antenna_height_m": ""}, "unassessed"), ({}, "excluded")):
        write_csv("s.csv", site_frame(SITE | change, {"lat": 40}, widest_bandwidth_mhz=224))
        cli(RUN, output)
        assert verdicts() == [expected, expected, "clear"] and ask(output, 1)["rejected"] == len(change)
    write_csv("s.csv", site_frame(SITE | {"lat": 37.5}, {"lat": 40}, widest_bandwidth_mhz=224))
    assert "marked stale" in cli(RUN, output, "--terminal usameo-4").err
    assert verdicts("--terminal leosat-1")[0] == "unassessed"
    assert ask(output, 4, "--terminal leosat-1", lat=37.5)["verdict"] == "unassessed"
    assert cli("lookup", output, "--lat 1 --lon 1 --frequency 28 --bandwidth 1 --terminal leosat").refused("leosat-1")


def test_format_1_has_no_layer_of_cut_off_ground(cli):
    shutil.copyfile(ROOT / "tests/format_1/results.gpkg", "old.gpkg")
    for output in ("old.gpkg", ROOT / "tests/format_1_files/results.geojson"):
        found = [
            jobs.lookup(output, lat=lat, lon=16.3, frequency_ghz=28.85, bandwidth_mhz=1) for lat in (50.84, 50.8, 30)
        ]
        assert [own.verdict for own in found] == ["excluded", "unassessed", "clear"]


def test_what_did_the_layer_say_on_a_day(cli, ask, set_month):  # noqa: F811
    for month, limit_dbw, options in ((1, -130, ""), (2, -120.5, ""), (3, -100, "--keep-history"), (4, -120.5, "")):
        set_month(month)
        write_csv("s.csv", site_frame({"max_interference_dbw": limit_dbw}))
        assert cli(RUN, "z.gpkg", options).status == 0
    found = [ask("z.gpkg", 3, f"--on 2026-{day}")["verdict"] for day in ("02-10", "03-09", "03-10", "04-09", "12-01")]
    assert found == ["excluded", "excluded", "clear", "clear", "excluded"]
    for day, words in (("2026-01-20", "--keep-history"), ("2025-12-31", "no zones then"), ("10.3.2026", "such as")):
        assert cli("lookup z.gpkg --lat 1 --lon 1 --frequency 28 --bandwidth 1 --on", day).refused(words)
    for day in ("2026-01-20", "2025-12-31"):
        assert cli("lookup z.gpkg --lat 1 --lon 1", ASK, "--on", day).refused("from 2026-02-10 on")


def test_python_and_postgis_agree_with_each_other_and_with_screen(studied, jacksboro, postgres):  # noqa: F811
    psycopg, rng, count = pytest.importorskip("psycopg"), np.random.default_rng(4), 10_000
    west, south, east, north = jacksboro.bounds_deg
    lons, lats = rng.uniform(west + 0.002, east - 0.002, count), rng.uniform(south + 0.002, north - 0.002, count)
    frequencies_ghz = rng.choice([28.35, 28.6, 28.85], count) + rng.choice([0, 0, 0, 0.009, 0.05], count)
    asked = [
        (float(lon), float(lat), float(ghz), 3.1) for lon, lat, ghz in zip(lons, lats, frequencies_ghz, strict=True)
    ]
    names = ("lon", "lat", "frequency_ghz", "bandwidth_mhz")
    store = open_source(str(studied))
    with store.snapshot():
        held = HeldZones(store)
        found = [held.ask((lon, lat), Channel("", ghz - mhz / 2000, ghz + mhz / 2000)) for lon, lat, ghz, mhz in asked]
    by_job = [jobs.lookup(studied, **dict(zip(names, own, strict=True))) for own in asked[:100]]
    assert list(map(vars, by_job)) == list(map(vars, found[:100]))
    expected = [(own.verdict, list(own.sites), own.receivers, own.rejected) for own in found]
    assert {own.verdict for own in found} == {"excluded", "unassessed", "clear"}

    jobs.export(studied, f"{postgres}/postgres?schema={(schema := 's' + uuid.uuid4().hex)}")
    with psycopg.connect(f"{postgres}/postgres") as database:
        assert [
            database.execute(f"SELECT * FROM {schema}.geoitu_lookup(%s, %s, %s, %s)", own).fetchone() for own in asked
        ] == expected

    stations = site_frame(*(dict(zip(names, own, strict=True)) for own in asked), receiver=None, antenna_height_m=5)
    pairs = geoitu.screen_stations(stations, geoitu.read_sites(SAMPLE_SITES), jacksboro, terminal="leosat-1").pairs
    failed = {int(name[1:]) for name in pairs.query("verdict == 'fail' and margin_db < -3").station_id}
    assert len(failed) > 100 and np.mean([found[index].verdict == "clear" for index in failed]) < 0.003


def test_a_site_that_another_terminal_has_not_met_is_unassessed_for_it(cli, ask):
    other = "--terminal usameo-4"
    write_csv("s.csv", site_frame({"lat": 40}, {"lat": 41}))
    assert cli(RUN, "z.gpkg").status == cli(RUN, "z.gpkg", other).status == 0
    write_csv("s.csv", site_frame({"lat": 40}, SITE | {"lat": 38}, SITE))
    assert "no zones yet" in cli(RUN, "z.gpkg").err and "'usameo-4' (1 site)" in cli("export z.gpkg z.kmz").err
    assert ask("z.gpkg", 1, other)["verdict"] == ask("z.kmz", 1, other, lat=38)["verdict"] == "unassessed"
    cli(RUN, "z.gpkg", other)
    assert ask("z.gpkg", 1, other)["verdict"] == "excluded" and pyogrio.read_dataframe("z.gpkg", layer="cut_off").empty


def test_an_export_over_other_zones_keeps_their_history(cli, ask, set_month):  # noqa: F811
    for month, output, lat in ((1, "old.gpkg", 40), (2, "z.gpkg", 36.585), (3, None, 0)):
        set_month(month)
        write_csv("s.csv", site_frame(SITE | {"lat": lat}))
        ran = cli(RUN, output, "--keep-history") if output else cli("export old.gpkg z.gpkg --update")
    assert "is older" in ran.err
    assert [ask("z.gpkg", 1, f"--on 2026-{day}")["verdict"] for day in ("02-20", "03-20")] == ["excluded", "clear"]


@pytest.mark.parametrize("output", ["z.gpkg", "z.geojson"])
def test_a_place_far_from_every_site_is_doubted(cli, output):
    def said(lat, lon):
        ran = cli("lookup", output, f"--lat {lat} --lon {lon} --json", ASK)
        assert ran.json == CLEAR
        return ran.err

    write_csv("s.csv", site_frame(SITE, SITE | {"lat": 52, "lon": -2}))
    cli(RUN, output)
    for lat, lon, slip in ((36.5, 84.1, "longitude's sign"), (-36.5, -84.1, "latitude's"), (-84.1, 36.5, "swapped")):
        assert slip in (text := said(lat, lon)) and "--lat 36.5 --lon -84.1 " in text
    # 4° of longitude at 52° N are 274 km, and 9° of latitude are 1,000 km.
    assert "about 270 km" in (text := said(52, 2)) and "--lon -2 " in text
    assert "about 1,000 km" in (text := said(27.585, -84.145)) and "Perhaps" not in text
    assert said(36.8, -84.1) == said(39.5, -84.1) == said(55, -2) == said(52, 0.1) == ""


def test_a_far_place_is_doubted_in_format_1(cli):
    ran = cli("lookup", ROOT / "tests/format_1_files/results.geojson", "--lat 16.3 --lon 50.85", ASK)
    assert "swapped" in ran.err


def test_clear_is_doubted_while_rows_are_rejected(cli):
    write_csv("s.csv", site_frame(SITE, {"id": "mast", "antenna_height_m": ""}, {"id": ""}))
    cli(RUN, "z.gpkg")
    cli("export z.gpkg z.kmz")
    asked = {"lon": -84.145, "frequency_ghz": 28.85, "bandwidth_mhz": 10}
    with pytest.warns(geoitu.errors.GeoituWarning, match="2 rows.*'mast', row 4. The layer 'rejected' of z.gpkg"):
        assert jobs.lookup("z.gpkg", lat=37, **asked).verdict == "clear"
    with pytest.warns(geoitu.errors.GeoituWarning, match="2 rows.*'mast', row 4"):
        jobs.lookup("z.kmz", lat=37, **asked)
    assert cli("lookup z.gpkg --lat 36.585 --lon -84.135", ASK).err == ""
    write_csv("other.csv", site_frame(SITE, {"id": "another", "lat": ""}))
    cli("inspect other.csv -o z.gpkg --overwrite")
    assert "'mast', row 4" in cli("lookup z.gpkg --lat 37 --lon -84.145", ASK).err


def test_lookup_takes_the_terminals_file(cli):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/zones.md").read_text(), re.DOTALL)[1]
    text = 'name = "Ka dish"\n' + re.sub(r"(?m)^name.*\n", "", text)
    Path("vsat.toml").write_text(text)
    write_csv("s.csv", site_frame())
    assert cli(RUN, "z.gpkg --terminal vsat.toml --max-distance 1").status == 0
    line = f"lookup z.gpkg --lat 36.585 --lon -84.1449 {ASK} --json --terminal"
    ran = cli(line, "vsat.toml")
    assert (ran.json["verdict"], ran.err) == ("excluded", "")
    asked = {"lat": 36.585, "lon": -84.1449, "frequency_ghz": 28.85, "bandwidth_mhz": 10}
    assert jobs.lookup("z.gpkg", terminal=Path("vsat.toml"), **asked).sites == ("s0",)
    Path("vsat.toml").write_text(re.sub(r"(?m)^bandwidth_mhz.*", "bandwidth_mhz = 7.77", text))
    assert "other values" in cli(line, "vsat.toml").err
    Path("new.toml").write_text(text.replace("Ka dish", "new"))
    assert cli(line, "new.toml").refused("no zones for the terminal 'new'", "Ka dish")
