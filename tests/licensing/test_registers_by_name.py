"""Several registers in one output, which use the same ids; and files that hold only changes."""

from pathlib import Path

import pytest

from tests import regulators
from tests.licensing.circles import LAT, LON, Output, of_kinds, output, place, receiver, update  # noqa: F401
from tests.postgres import postgres  # noqa: F401

# ruff: noqa: F811
pytestmark = pytest.mark.filterwarnings("ignore::geoitu.errors.GeoituWarning")
every_kind = of_kinds("gpkg", "geojson", "postgis")
with_sites = of_kinds("gpkg", "postgis")

NORTH_A, NORTH_B, SOUTH_A, SOUTH_B = PLACES = place(0, 10), place(0, 20), place(180, 10), place(180, 20)
NORTH = [receiver("a", NORTH_A), receiver("b", NORTH_B)]
SOUTH = [receiver("a", SOUTH_A), receiver("b", SOUTH_B)]
KEYS = [("north", "a"), ("north", "b"), ("south", "a"), ("south", "b")]
BAD = {"antenna_height_m": "tall"}


@pytest.fixture
def both(output, update):
    update(output, NORTH, "--register north")
    assert "elsewhere" not in update(output, SOUTH, "--register south").err
    return output


def keys(output):
    return output.rows("zones", "register_name", "site_id")


@every_kind
def test_an_update_touches_only_its_own_register(both, update):
    assert keys(both) == KEYS and both.verdicts(*PLACES) == ["excluded"] * 4
    assert both.ask(NORTH_A).receivers == 4
    south = both.rows("zones", "register_name", "site_id", "run_id")[2:]
    ran = update(both, [receiver("a", NORTH_A, reach_km=2), NORTH[1]], "--register north")
    assert (ran.json["computed"], ran.json["kept"], len(ran.json["zones"])) == (1, 1, 2)
    assert both.verdicts(place(0, 11.5), place(180, 11.5)) == ["excluded", "clear"]
    assert both.rows("zones", "register_name", "site_id", "run_id")[2:] == south


@every_kind
def test_the_unnamed_register_is_one_more(both, update):
    update(both, [receiver("a")], "--prune")
    assert keys(both) == [("", "a"), *KEYS]
    assert both.verdicts((LON, LAT), *PLACES) == ["excluded"] * 5


@every_kind
def test_a_prune_spares_the_namesake(both, update):
    assert "'b'" in update(both, NORTH[:1], "--register north").err and keys(both) == KEYS
    update(both, NORTH[:1], "--register north --prune")
    assert both.verdicts(*PLACES) == ["excluded", "clear", "excluded", "excluded"]
    if not both.address.endswith(".geojson"):
        assert both.rows("sites", "register_name", "id") == [KEYS[0], *KEYS[2:]]


@every_kind
def test_a_rejection_stays_until_its_own_register_mends_or_prunes_it(both, update):
    update(both, [NORTH[0] | BAD, NORTH[1], receiver("c") | BAD], "--register north --skip-invalid")
    update(both, [*SOUTH, receiver("c", place(180, 30))], "--register south --prune")
    assert both.verdicts(*PLACES) == ["unassessed", "excluded", "excluded", "excluded"]
    assert both.rows("rejected", "register_name", "site_id") == [("north", "a"), ("north", "c")]
    update(both, NORTH, "--register north")
    answer = both.ask(NORTH_A)
    assert (answer.verdict, answer.rejected, [gap.ids for gap in answer.not_studied]) == ("excluded", 1, [("c",)])
    update(both, NORTH, "--register north --prune")
    assert (both.ask(NORTH_A).rejected, both.ask(NORTH_A).not_studied) == (0, ())


@every_kind
def test_the_same_fault_in_two_registers_counts_twice(both, update):
    for name, rows in (("north", NORTH), ("south", SOUTH)):
        update(both, [rows[0] | BAD, rows[1]], f"--register {name} --skip-invalid")
    assert both.ask(NORTH_B).rejected == 2


@every_kind
def test_exports_of_two_registers_meet_in_one_output(cli, output, update):
    update(Output("north.gpkg"), [*NORTH, receiver("c") | BAD], "--register north --skip-invalid")
    update(Output("south.gpkg"), [*SOUTH, receiver("c", place(180, 30))], "--register south")
    for name in ("north.gpkg", "south.gpkg"):
        ran = cli("export", name, output.address, "--update --own-only")
        assert ran.status == 0, ran.err
    assert cli("export", output.address, "copy.gpkg").status == 0
    for merged in (output, Output("copy.gpkg")):
        assert keys(merged) == [*KEYS, ("south", "c")] and merged.verdicts(*PLACES) == ["excluded"] * 4
        assert merged.ask(NORTH_A).rejected == 1
    assert update(output, SOUTH, "--register south").json["computed"] == 0


@with_sites
def test_each_registers_run_is_repeated_from_its_own_sites(cli, both):
    for name, run_id in sorted(set(both.rows("zones", "register_name", "run_id"))):
        again = cli("rerun", both.address, f"--run {run_id} -o {name}.gpkg --json").json
        assert (again["sites"], again["differences"], again["replaced"]) == (2, [], [])
        assert keys(Output(f"{name}.gpkg")) == [(name, "a"), (name, "b")]
    assert Output("north.gpkg").verdicts(*PLACES) == ["excluded", "excluded", "clear", "clear"]


@with_sites
def test_one_register_of_sites_is_read_in_place(cli, both):
    both.sql("UPDATE sites SET max_interference_dbw = max_interference_dbw - 6 WHERE id = 'a'")
    sites = f"{both.address}&table=sites" if both.is_database else both.address
    command = ["zones", sites, "--smooth-earth --terminal small.toml --update --prune --json -o", both.address]
    assert cli(*command).refused("several registers", "'north'", "'south'")
    assert cli(*command, "--register west").refused("no register 'west'")
    assert cli(*command, "--register south").json["computed"] == 1
    assert keys(both) == both.rows("sites", "register_name", "id") == KEYS
    # 6 dB double the reach.
    assert both.verdicts(place(0, 11.5), place(180, 11.5)) == ["clear", "excluded"]


@every_kind
def test_a_table_of_changes(both, update):
    Path("mapping.toml").write_text('[keep]\nstate = ["live"]\n')
    options = "--register north --changes-only --mapping mapping.toml --skip-invalid"
    live, ended = {"state": "live"}, {"state": "ended"}
    new_place = place(0, 30)

    ran = update(both, [receiver("c", new_place) | live, receiver("d") | live | BAD], options)
    assert ran.json["computed"] == 1 and "'a'" not in ran.err
    assert both.verdicts(*PLACES, new_place) == ["excluded"] * 5

    update(both, [NORTH[0] | ended, NORTH[1] | live | BAD], options)
    assert both.verdicts(*PLACES, new_place) == ["clear", "unassessed", "excluded", "excluded", "excluded"]
    assert both.rows("rejected", "site_id") == [("b",), ("d",)]

    update(both, [NORTH[1] | ended, receiver("d") | ended], options)
    assert keys(both) == [("north", "c"), *KEYS[2:]]
    assert (both.ask(NORTH_B).verdict, both.ask(NORTH_B).rejected) == ("clear", 0)


def test_changes_are_never_pruned_or_overwritten(cli, update):
    update(Output("zones.gpkg"), NORTH)
    for option in ("--update --prune", "--overwrite"):
        command = f"zones register.csv --smooth-earth --terminal small.toml --changes-only {option} -o zones.gpkg"
        assert cli(command).refused("--changes-only")


def fcc_licence(key, mhz=27828.5, **changes):
    """Each lies 0.1° north of the one before."""
    start, end = ((lat + key / 10, *rest, mhz) for lat, *rest, _ in (regulators.A, regulators.B))
    return regulators.licence(key, start, end, **changes)


@every_kind
def test_the_fccs_daily_files_end_as_a_run_on_the_licences_in_force(cli, output):
    def run(name, licences, *options):
        folder = regulators.saved(name, regulators.together(*licences))
        ran = cli("zones", folder, "--smooth-earth --terminal leosat-1 --max-distance 1", *options)
        assert ran.status == (1 if "skipped" in ran.err else 0), ran.err
        return ran

    no_height = {"AN": {12: ""}}
    retuned, mended, still_bad = fcc_licence(2, mhz=28000), fcc_licence(6), fcc_licence(8, **no_height)
    days = [
        [*map(fcc_licence, range(1, 6)), fcc_licence(6, **no_height), fcc_licence(7, **no_height), still_bad],
        [retuned, fcc_licence(3, status="C"), mended, fcc_licence(9)],
        [fcc_licence(4, status="E"), fcc_licence(5, status="T"), fcc_licence(7, status="C")],
    ]
    for number, licences in enumerate(days):
        said = run(f"day{number}", licences, "--changes-only -o", output.address).err
        if number:
            assert "ZZ1-" not in said
    ids = ["ZZ1-1-27828.5-rx", "ZZ2-1-28000-rx", "ZZ6-1-27828.5-rx", "ZZ9-1-27828.5-rx"]
    assert [site_id for _, site_id in keys(output)] == ids
    assert output.rows("rejected", "site_id") == [("ZZ8-1-27828.5-rx",)]

    run("whole", [fcc_licence(1), retuned, mended, still_bad, fcc_licence(9)], "-o fresh.gpkg")
    compared = {"zones": ("site_id", "area_km2", "stale", "fingerprint"), "cut_off": ("site_id", "status", "low_ghz")}
    if not output.address.endswith(".geojson"):
        compared["sites"] = ("id", "licence_key", "fingerprint")
    for layer, fields in compared.items():
        assert output.rows(layer, *fields) == Output("fresh.gpkg").rows(layer, *fields)
