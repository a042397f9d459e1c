"""What was released keeps working. Never remove a line from the record, and never rewrite a fixture."""

import shutil
from pathlib import Path

import pyogrio
import pytest
from pytest import approx

from tests import public_names
from tests.postgres import postgres  # noqa: F401
from tests.support import tool

FORMAT_1 = Path(__file__).with_name("format_1")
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
