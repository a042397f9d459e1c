"""An output among a licensing database's own tables, as a GeoPackage and in PostGIS."""

import json
import subprocess
import sys
import uuid
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest

from geoitu.stores._gpkg_sql import connect
from geoitu.studies.zones import study
from tests.postgres import postgres  # noqa: F401
from tests.support import site_frame, tool, write_csv

RUN = "zones s.csv --terminal leosat-1 --smooth-earth --max-distance 1"


class Held:
    def __init__(self, address, database):
        self.address, self._database, self.is_file = address, database, address.endswith(".gpkg")

    def __call__(self, text):
        cursor = self._database.execute(text)
        return cursor.fetchall() if cursor.description else None


@pytest.fixture(params=["gpkg", "postgis"])
def held(request, cli, monkeypatch, tmp_path):
    monkeypatch.setattr("geoitu.stores.journal.cache_folder", lambda: tmp_path / "cache")
    write_csv("s.csv", site_frame({}, {"lat": 37}))
    if request.param == "gpkg":
        assert cli(RUN, "-o z.gpkg").status == 0
        with closing(connect(Path("z.gpkg"))) as database:
            yield Held("z.gpkg", database)
        return
    psycopg, server, schema = (
        pytest.importorskip("psycopg"),
        request.getfixturevalue("postgres"),
        f"s{uuid.uuid4().hex}",
    )
    url = f"{server}/postgres?schema={schema}"
    assert cli(RUN, "-o", url).status == 0
    with psycopg.connect(f"{server}/postgres", autocommit=True, options=f"-c search_path={schema},public") as database:
        yield Held(url, database)


def results(path, layer):
    frame = pyogrio.read_dataframe(path, layer=layer).drop(columns=["run_id", "note"], errors="ignore")
    return frame.sort_values(list(frame.columns[:4])).reset_index(drop=True).to_wkt().astype(str).to_dict("list")


def test_twelve_updates_equal_a_fresh_run_and_lose_nothing_of_the_users(cli, held):
    key = "fid" if held.is_file else "id"
    held(f"CREATE TABLE fees (site {'integer' if held.is_file else 'text'} REFERENCES sites({key}) ON DELETE CASCADE)")
    held(f"INSERT INTO fees SELECT {key} FROM sites")
    held("CREATE TABLE log (site text)")
    held("CREATE VIEW billed AS SELECT id FROM sites JOIN fees ON site = " + key)
    for layer in ("sites", "zones"):
        held(f"ALTER TABLE {layer} ADD note text")
        held(f"UPDATE {layer} SET note = 'ours'")
    if held.is_file:
        held("CREATE TRIGGER gone AFTER DELETE ON sites BEGIN INSERT INTO log VALUES (old.id); END")
    else:
        held(
            "CREATE FUNCTION logged() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS"
            " 'BEGIN INSERT INTO log VALUES (old.id); RETURN old; END'"
        )
        held("CREATE TRIGGER gone AFTER DELETE ON sites FOR EACH ROW EXECUTE FUNCTION logged()")
    rng = np.random.default_rng(0)
    for month in range(12):
        own = [
            {"antenna_height_m": rng.choice([20, 30])},
            {"lat": 37, "max_interference_dbw": rng.choice([-100, -130])},
        ]
        carried = {"owner": f"month {month}"} if month > 3 else {}
        write_csv("s.csv", site_frame(*own, {"id": f"new{month}", "lat": 38}, **carried))
        assert cli(RUN, "--update --prune -o", held.address).status == 0
    assert cli(RUN, "-o fresh.gpkg").status == cli("export", held.address, "copy.gpkg").status == 0
    for layer in ("zones", "sites", "cut_off"):
        assert results("copy.gpkg", layer) == results("fresh.gpkg", layer)
    assert sorted(held("SELECT * FROM billed")) == [("s0",), ("s1",)]
    assert held("SELECT count(note) FROM zones") == held("SELECT count(note) FROM sites") == [(2,)]
    assert sorted(held("SELECT * FROM log")) == sorted((f"new{month}",) for month in range(11))


@pytest.mark.parametrize("mode", ["--update --prune", "--overwrite"])
def test_a_removal_never_cascades(cli, held, mode):
    held("CREATE TABLE fees (site text REFERENCES sites(id) ON DELETE CASCADE)")
    held("INSERT INTO fees VALUES ('s1')")
    write_csv("s.csv", site_frame())
    assert cli(RUN, mode, "-o", held.address).refused("'fees'")
    assert held("SELECT count(*) FROM zones") == [(2,)] and held("SELECT * FROM fees") == [("s1",)]


def test_an_overwrite_says_which_terminals_it_removes(cli, held):
    assert "'leosat-1' (2 sites)" in cli(RUN, "--terminal usameo-4 --overwrite -o", held.address).err


def test_a_run_that_ends_meanwhile_on_another_machine_leaves_no_twins(cli, held, monkeypatch):
    write_csv("s.csv", site_frame({}, {"lat": 37}, {"lat": 38}))
    write_csv("other.csv", site_frame({}, {"lat": 37.5}, {"lat": 38}))
    each_zone, others = study.each_zone, []

    def overtaken(*arguments, **keywords):
        if not others:
            command = [*RUN.replace("s.csv", "other.csv").split(), "--update", "-o", held.address]
            others.append(subprocess.run([sys.executable, "-m", "geoitu", *command], capture_output=True, text=True))
        return each_zone(*arguments, **keywords)

    monkeypatch.setattr(study, "each_zone", overtaken)
    assert cli(RUN, "--update -o", held.address).status == 0
    assert "another run" in others[0].stderr if held.is_file else others[0].returncode == 0
    assert held("SELECT site_lat FROM zones ORDER BY site_id") == [(36.585,), (37,), (38,)]


def test_a_renamed_or_reprojected_geometry(cli, held):
    lookup = "lookup {} --lat 37.2 --lon -84.145 --frequency 28.85 --bandwidth 1 --json"
    write_csv("s.csv", site_frame({}, {"lat": 37.2}))
    if held.is_file:
        tool("ogr2ogr", "-lco", "GEOMETRY_NAME=shape", address := "shape.gpkg", "z.gpkg")
        tool("ogr2ogr", "-t_srs", "EPSG:32616", "moved.gpkg", "z.gpkg")
        assert cli(RUN, "--update -o moved.gpkg").refused("EPSG:32616")
        assert cli("export moved.gpkg back.gpkg").status == 0
        bounds = [pyogrio.read_dataframe(name, layer="zones").total_bounds for name in ("back.gpkg", "z.gpkg")]
        assert bounds[0] == pytest.approx(bounds[1])
    else:
        held("ALTER TABLE zones ALTER geom TYPE geometry(MultiPolygon, 32616) USING ST_Transform(geom, 32616)")
        held("ALTER TABLE zones RENAME geom TO shape")
        address = held.address
    assert cli(RUN, "--update -o", address).status == 0
    assert cli(lookup.format(address)).json["sites"] == ["s1"]
    if not held.is_file:
        assert held("SELECT verdict, sites FROM geoitu_lookup(-84.145, 37.2, 28.85, 1)") == [("excluded", ["s1"])]


def test_leftovers_of_a_deleted_or_killed_namesake_are_cleared(cli):
    write_csv("s.csv", site_frame())
    cli(RUN, "-o z.gpkg")
    with closing(connect(Path("z.gpkg"))) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE filler AS SELECT * FROM zones; DROP TABLE runs")
        log = Path("z.gpkg-wal").read_bytes()
    Path("z.gpkg").unlink()
    for name, content in (("z.gpkg-wal", log), (".z.gpkg.0123abcd.part", b"half")):
        Path(name).write_bytes(content)
    assert cli(RUN, "--bands 10 -o z.gpkg").status == 0
    assert len(pyogrio.read_dataframe("z.gpkg", layer="runs")) == 1
    assert sorted(path.name for path in Path().iterdir()) == ["s.csv", "z.gpkg"]


def test_geojson_keeps_added_properties_and_lists_have_a_limit(cli):
    write_csv("s.csv", site_frame())
    cli(RUN, "-o z.geojson")
    document = json.loads(Path("z.geojson").read_text())
    document["features"][0]["properties"]["note"] = "ours"
    Path("z.geojson").write_text(json.dumps(document))
    assert cli(RUN, "--update --extra-loss 1 -o z.geojson --json").json["computed"] == 1
    assert list(pyogrio.read_dataframe("z.geojson")["note"]) == ["ours"]
    assert cli(RUN, "-o a.gpkg --bands", ",".join(map(str, range(100)))).refused("--bands", "at most 30")
