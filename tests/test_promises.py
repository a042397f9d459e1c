"""What was released keeps working. Never remove a line from the record, and never rewrite a fixture."""

import shutil
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from pandas.testing import assert_frame_equal
from pytest import approx

from geoitu.stores._gpkg_sql import connect
from tests import public_names
from tests.postgres import postgres  # noqa: F401
from tests.support import tool

FORMAT_1 = Path(__file__).with_name("format_1")
FORMAT_2 = Path(__file__).with_name("format_2")
UPDATE = "zones s.csv --terminal leosat-1 --smooth-earth --max-distance 2 --update -o"


def test_no_public_name_is_removed():
    assert public_names.recorded() - set(public_names.names()) == set()


def test_every_public_name_is_recorded():
    assert set(public_names.names()) - public_names.recorded() == set(), "run python -m tests.public_names"


@pytest.fixture
def changed_register(cli):
    """Site 007 stays, b gets a lower limit, and c is new."""
    text = (FORMAT_1 / "sites.csv").read_text().replace("-100", "-106")
    Path("s.csv").write_text(text + text.splitlines()[-1].replace("b,", "c,", 1) + "\n")


def check_updated(path):
    zones, sites, checks, runs = (pyogrio.read_dataframe(path, layer=n) for n in ("zones", "sites", "checks", "runs"))
    reach_km = dict(zip(zones.site_id, zones.max_distance_km, strict=True))
    assert reach_km.keys() == set(sites.id) == {"007", "b", "c"}
    # Free space alone gives 0.495 km at -100 dBW.
    assert (reach_km["007"], reach_km["b"]) == (2, approx(2 * 0.495, rel=0.02))
    assert (set(sites.owner), len(checks), sorted(runs.command)) == ({"Zoë"}, 2, ["check", "zones", "zones"])
    # In a database, the new run's place depends on this machine's clock.
    stored = runs[~runs.run_id.isin(zones.run_id[zones.site_id == "c"])]
    assert list(stored.command) == ["zones", "check"]


def test_a_geopackage_of_format_1_opens_and_updates(cli, changed_register):
    shutil.copyfile(FORMAT_1 / "results.gpkg", "old.gpkg")
    assert cli(UPDATE, "old.gpkg").status == 0
    check_updated("old.gpkg")
    assert list(pyogrio.read_dataframe("old.gpkg", layer="runs").command) == ["zones", "check", "zones"]


def test_a_database_of_format_1_opens_and_updates(cli, changed_register, postgres):  # noqa: F811
    tool("psql", "--no-psqlrc", "-v", "ON_ERROR_STOP=1", "-f", FORMAT_1 / "results.sql", f"{postgres}/postgres")
    url = f"{postgres}/postgres?schema=format_1"
    assert cli(UPDATE, url).status == cli("export", url, "copy.gpkg").status == 0
    check_updated("copy.gpkg")


def test_zones_of_format_1_are_migrated_beside_their_users_own_things(cli, changed_register):
    shutil.copyfile(FORMAT_1 / "results.gpkg", "old.gpkg")
    with closing(connect(Path("old.gpkg"))) as database:
        database.executescript(
            "ALTER TABLE zones ADD note TEXT; UPDATE zones SET note = 'seen';"
            " ALTER TABLE sites ADD widest_bandwidth_mhz REAL; CREATE VIEW mine AS SELECT note FROM zones;"
            " UPDATE sites SET widest_bandwidth_mhz = 200 WHERE id = 'b'; UPDATE layer_styles SET styleQML = 'own'"
        )
        assert (
            cli("export old.gpkg copy.gpkg").status
            == cli(UPDATE.replace("leosat-1", "usameo-4"), "old.gpkg").status
            == 0
        )
        assert database.execute("SELECT count(note) FROM mine").fetchall() == [(2,)]
        assert database.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = 'zones'").fetchall() == [
            ("own",)
        ]
    for path in ("old.gpkg", "copy.gpkg"):
        zones = pyogrio.read_dataframe(path, layer="zones").query("terminal == 'leosat-1'")
        found = zones[["low_ghz", "high_ghz", "model", "criterion", "stale"]].to_numpy().tolist()
        assert [row[:4] for row in found] == [
            [28.8418, 28.8582, "sf1719", "long_term"],
            [28.75, 28.95, "sf1719", "long_term"],
        ]
        assert list(zones.note) == ["seen"] * 2


@pytest.mark.parametrize("ending", ["geojson", "kmz"])
def test_a_single_layer_of_format_1_exports_and_updates(cli, changed_register, ending):
    shutil.copyfile(FORMAT_1.with_name("format_1_files") / f"results.{ending}", old := f"old.{ending}")
    assert cli("export", old, "before.gpkg").status == 0
    assert cli(UPDATE.replace("leosat-1", "usameo-4"), old).status == cli("export", old, "after.gpkg").status == 0
    before, after = (pyogrio.read_dataframe(f"{name}.gpkg", layer="zones") for name in ("before", "after"))
    assert list(before.low_ghz) == [28.8418] * 2 and len(after) == 5
    # Such a file does not hold its sites, so it cannot tell whether they have changed.
    marks = ["site_fingerprint", "stale", "site_lon", "site_lat", "reach_km"]
    assert_frame_equal(after[:2].drop(columns=marks), before.drop(columns=marks), check_dtype=False)
    assert after.stale[:2].all()


def test_an_update_with_another_model_says_so(cli, changed_register):
    shutil.copyfile(FORMAT_1 / "results.gpkg", "old.gpkg")
    assert "2 zones were computed with sf1719" in cli(UPDATE, "old.gpkg --model p452").err
    assert set(pyogrio.read_dataframe("old.gpkg", layer="zones").model) == {"p452"}


@pytest.fixture(params=["gpkg", "geojson", "kmz", "sql"])
def of_format_2(request, cli):
    """A copy of what 0.2.0 wrote from the sites of format 1, cut at 2 km."""
    if request.param != "sql":
        return shutil.copyfile(FORMAT_2 / f"results.{request.param}", f"old.{request.param}")
    database = f"{request.getfixturevalue('postgres')}/postgres"
    tool("psql", "--no-psqlrc", "-v", "ON_ERROR_STOP=1", "-f", FORMAT_2 / "results.sql", database)
    return f"{database}?schema=format_2"


def test_an_output_of_format_2_answers_and_updates(cli, changed_register, of_format_2):
    def verdicts():
        """0.3 and 0.8 km north of b, whose zone reaches 0.495 km before the change; and 3 km north of 007."""
        ask = "--lon 16.3 --frequency 28.85 --bandwidth 10 --json --lat"
        return [cli("lookup", of_format_2, ask, lat).json["verdict"] for lat in (50.9027, 50.9072, 50.877)]

    near, farther, beyond_the_cut = verdicts()
    assert (near, beyond_the_cut) == ("excluded", "unassessed") and farther != "excluded"
    assert cli(UPDATE, of_format_2).status == cli("export", of_format_2, "copy.gpkg").status == 0
    assert verdicts() == ["excluded", "excluded", "unassessed"]
    zones, runs = (pyogrio.read_dataframe("copy.gpkg", layer=name) for name in ("zones", "runs"))
    reach_km = dict(zip(zones.site_id, zones.max_distance_km, strict=True))
    assert reach_km == approx({"007": 2, "b": 2 * 0.495, "c": 2 * 0.495}, rel=0.02)
    assert ("0.2.0", 2) in zip(runs.geoitu_version, runs.format_version, strict=True)


def test_the_history_of_format_2_outlives_an_update(cli, changed_register):
    shutil.copyfile(FORMAT_2 / "results.gpkg", "old.gpkg")
    assert cli(UPDATE, "old.gpkg").status == 0
    check_updated("old.gpkg")
    history = pyogrio.read_dataframe("old.gpkg", layer="zone_history").query("site_id == 'b'")
    assert list(history.max_distance_km) == approx([0.495], rel=0.02)
