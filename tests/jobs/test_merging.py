"""An output that takes in other registers and terminals forgets no receiver."""

import re
import uuid
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest

from geoitu.stores._gpkg_sql import connect
from tests.postgres import postgres  # noqa: F401
from tests.support import away, site_frame, write_csv

LON, LAT = -84.145, 36.585
# Each reaches 5 km for leosat-1.
A1, A2, B1 = (
    {"id": name, "lat": lat, "max_interference_dbw": -120.5} for name, lat in (("A1", LAT), ("A2", 38), ("B1", 39))
)
BAD = A1 | {"antenna_height_m": "tbc"}


@pytest.fixture(params=["gpkg", "postgis"])
def output(request):
    if request.param == "gpkg":
        return "all.gpkg"
    return f"{request.getfixturevalue('postgres')}/postgres?schema=s{uuid.uuid4().hex}"


@pytest.fixture
def zones(cli):
    def run(register, sites, output, options="--update", terminal="leosat-1"):
        if sites:
            write_csv(register, site_frame(*sites))
        ran = cli("zones", register, "-o", output, f"--smooth-earth --skip-invalid --terminal {terminal}", options)
        assert ran.status == int("skipped" in ran.err), ran.err
        return ran.err

    return run


@pytest.fixture
def export(cli):
    def run(source, target, options="--update"):
        ran = cli("export", source, target, options)
        assert ran.status == 0, ran.err
        return ran.err

    return run


@pytest.fixture
def ask(cli):
    """The verdict east of a site, and the count of rejected rows."""

    def asked(output, km=1, lat=LAT, terminal="leosat-1"):
        lon, lat = map(float, away(LON, lat, 90, km))
        question = f"--lat {lat} --lon {lon} --frequency 28.85 --bandwidth 10 --terminal {terminal} --json"
        found = cli("lookup", output, question).json
        return found["verdict"], found["rejected"]

    return asked


def edit(sql):
    with closing(connect(Path("all.gpkg"))) as database:
        database.execute(sql)


@pytest.mark.parametrize("order", ["ab", "ba"])
def test_another_registers_export_keeps_a_rejection(cli, zones, export, ask, output, order):
    zones("a.csv", [BAD, A2], "a.gpkg")
    zones("b.csv", [B1], "b.gpkg")
    for name in order * 2:
        export(f"{name}.gpkg", output, "--update --own-only")
    assert ask(output) == ("clear", 1)
    assert "'A1'" in cli("lookup", output, f"--lat {LAT} --lon {LON} --frequency 28.85 --bandwidth 10").err
    zones("b.csv", [B1, BAD | {"id": "B2"}], "b.gpkg")
    export("b.gpkg", output)
    assert ask(output) == ("clear", 2)
    zones("a.csv", [A1, A2], "a.gpkg")
    export("a.gpkg", output)
    assert ask(output) == ("excluded", 1)
    zones("b.csv", [B1], "b.gpkg", "--update --prune")
    export("b.gpkg", output)
    assert ask(output) == ("excluded", 0)


def test_another_registers_update_keeps_a_rejection(zones, ask, output):
    zones("a.csv", [BAD, A2], output)
    for _ in range(2):
        zones("b.csv", [B1], output)
        assert ask(output) == ("clear", 1)
    assert "to be removed: 'A1', 'A2'" in zones("b.csv", [B1], output, "--update --prune")
    assert ask(output) == ("clear", 0)


@pytest.mark.parametrize(("sites", "rejected"), [([A1, A2], 0), ([A2], 1), ([A1 | {"lat": 40}, B1], 0)])
@pytest.mark.parametrize("is_exported", [False, True])
def test_a_rejection_stays_until_its_row_is_read(zones, export, ask, sites, rejected, is_exported):
    zones("march.csv", [BAD, A2], "all.gpkg")
    zones("april.csv", sites, "april.gpkg" if is_exported else "all.gpkg")
    if is_exported:
        export("april.gpkg", "all.gpkg")
    assert ask("all.gpkg")[1] == rejected


def test_a_file_of_one_layer_keeps_a_rejection_too(zones, ask):
    zones("a.csv", [BAD, A2], "all.geojson")
    zones("b.csv", [B1], "all.geojson")
    assert ask("all.geojson") == ("clear", 1)


def test_reading_sites_in_place_mends_no_rejection(zones, ask, output):
    zones("a.csv", [BAD, A2], output)
    for _ in range(2):
        zones(output if output.endswith(".gpkg") else f"{output}&table=sites", None, output)
        assert ask(output) == ("clear", 1)
    zones("a.csv", [A1, A2], output)
    assert ask(output) == ("excluded", 0)


def test_an_edit_in_place_mends_a_rejection_and_is_named_when_undone(zones, ask):
    zones("a.csv", [A1, A2], "all.gpkg")
    zones("a.csv", [BAD, A2], "all.gpkg")
    zones("all.gpkg", None, "all.gpkg")
    assert ask("all.gpkg")[1] == 1
    edit("UPDATE sites SET antenna_height_m = 77 WHERE id = 'A1'")
    assert "edited" not in zones("all.gpkg", None, "all.gpkg") and ask("all.gpkg") == ("excluded", 0)
    assert re.search("edited.*: 'A1'$", zones("a.csv", [A1, A2 | {"antenna_height_m": 9}], "all.gpkg"), re.MULTILINE)
    assert "edited" not in zones("a.csv", [A1 | {"antenna_height_m": 8}, A2], "all.gpkg")


def test_an_update_names_a_site_that_lies_elsewhere(zones, output):
    zones("a.csv", [A1, A2], output)
    # 0.09° of latitude are 10 km, and 0.001° are 111 m.
    assert "lie elsewhere: 'A1'." in zones("b.csv", [A1 | {"lat": LAT + 0.09}, A2 | {"lat": 38.001}], output)


@pytest.mark.parametrize("is_exported", [False, True])
def test_a_site_is_unassessed_for_a_terminal_that_never_met_it(zones, export, ask, output, is_exported):
    def write(name, sites, terminal):
        said = zones(f"{name}.csv", sites, f"{name}.gpkg" if is_exported else output, terminal=terminal)
        return export(f"{name}.gpkg", output) if is_exported else said

    write("a", [A1], "leosat-1")
    assert "no zones yet" in write("b", [B1], "usameo-4")
    write("c", [A2], "usameo-4")
    assert ask(output, terminal="usameo-4")[0] == ask(output, lat=39)[0] == ask(output, lat=38)[0] == "unassessed"
    assert ask(output, 100, terminal="usameo-4")[0] == ask(output, 100, lat=39)[0] == "clear"
    write("a", [A1], "usameo-4")
    assert [ask(output, km, terminal="usameo-4")[0] for km in (0.1, 30)] == ["excluded", "clear"]
    assert ask(output, lat=39)[0] == "unassessed"


@pytest.mark.parametrize(
    ("known", "other", "options"),
    [("leosat-1", "usameo-4", ""), ("usameo-4", "leosat-1", ""), ("leosat-1", "usameo-4", "--extra-loss 10")],
)
def test_the_unassessed_ground_covers_the_zone_that_it_stands_for(zones, known, other, options):
    zones("a.csv", [A1], "all.gpkg", options, known)
    zones("b.csv", [B1], "all.gpkg", terminal=other)
    zones("a.csv", [A1], "true.gpkg", terminal=other)
    read = pyogrio.read_dataframe
    (ground,) = read("all.gpkg", layer="cut_off").query("site_id == 'A1'").geometry
    assert ground.covers(read("true.gpkg", layer="zones").geometry[0])


def test_an_export_of_a_changed_site_outdates_its_other_zones(zones, export, ask, output):
    zones("a.csv", [A1], output, "--keep-history --max-distance 2")
    zones("a.csv", [A1 | {"lat": 38}], "b.gpkg", terminal="usameo-4")
    assert "marked stale" in export("b.gpkg", output)
    assert [ask(output, *place)[0] for place in ((1, LAT), (4, LAT), (1, 38))] == ["unassessed"] * 3


def test_a_second_export_offers_update_and_overwrite_names_what_goes(cli, zones, export):
    zones("a.csv", [A1, A2], "a.gpkg")
    zones("b.csv", [A2, B1], "b.gpkg")
    export("a.gpkg", "all.gpkg")
    assert cli("export b.gpkg all.gpkg").refused("the layer 'zones'. Pass --update")
    for said in (export("b.gpkg", "all.gpkg", "--overwrite"), zones("b.csv", None, "a.gpkg", "--overwrite")):
        assert "these sites, which --update would keep: 'A1'\n" in said
