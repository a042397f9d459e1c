"""What is special to GeoPackage, GeoJSON and KMZ files."""

import json
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import warnings
import zipfile
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import geopandas
import pyogrio
import pytest
import shapely

from geoitu.errors import GeoituWarning, InputError, OutputError
from geoitu.stores import _gpkg_sql
from geoitu.stores.journal import open_journal
from geoitu.stores.layers import UNSTYLED, Change
from geoitu.stores.opening import open_source, open_target
from tests.stores.plain_layers import MARKS, NOTES, OLD_PLACES, PLACES, contents, place


def write(path, *changes):
    store = open_target(str(path), UNSTYLED)
    store.commit(changes)
    return store


def sql(path, statement):
    with closing(_gpkg_sql.connect(path)) as database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("name", ["n.geojson", "n.kmz"])
def test_gdal_sees_only_the_main_layer_and_a_new_one_drops_the_side_layers(tmp_path, name):
    path = tmp_path / name
    write(path, Change(MARKS, [place("m"), place("n")]), Change(PLACES, [place("a")]))
    store = write(path, Change(NOTES, [place("n")]))
    if name == "n.kmz":
        with zipfile.ZipFile(path) as archive:
            path = archive.extract("doc.kml", tmp_path)
    assert (list(pyogrio.list_layers(path)[:, 0]), len(pyogrio.read_dataframe(path))) == (["places"], 1)
    store.commit([Change(NOTES, []), Change(replace(PLACES, name="others"), [], replace=True)])
    assert (store.layers().keys(), contents(store, NOTES)) == ({"others", "notes"}, {})


@pytest.mark.parametrize("feature", [None, 3, {"properties": [1]}, {"properties": {}, "geometry": {"type": "Point"}}])
def test_a_malformed_feature_is_named(tmp_path, feature):
    path = tmp_path / "n.geojson"
    write(path, Change(PLACES, [place("a")]))
    document = json.loads(path.read_text())
    document["features"].append(feature)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"n\.geojson: feature 2 "):
        list(open_source(str(path)).rows("places"))


@pytest.mark.parametrize("name", ["n.gpkg", "n.geojson"])
def test_a_row_without_a_key_is_left_alone_until_the_layer_is_replaced(tmp_path, name):
    store = write(tmp_path / name, Change(PLACES, [place("a"), place(None, 1)]))
    store.commit([Change(PLACES, [], stale=[("", "a"), ("", None)])])
    assert contents(store) == {("", None): 1}
    store.commit([Change(PLACES, [], replace=True)])
    assert contents(store) == {}


def test_a_layer_that_lacks_only_an_optional_key_keeps_the_users_column(tmp_path):
    path = tmp_path / "n.gpkg"
    store = write(path, Change(OLD_PLACES, [place("a")]))
    sql(path, "ALTER TABLE places ADD mine TEXT DEFAULT 'kept'")
    store.commit([Change(PLACES, [place("a", 1)], replace=True)])
    assert sql(path, "SELECT fid, count, mine FROM places") == [(1, 1, "kept")]


def test_a_kmz_too_large_for_the_web_is_warned_of(tmp_path):
    rows = [{"id": str(count)} for count in range(10_001)]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        write(tmp_path / "n.kmz", Change(PLACES, rows[:-1]))
    with pytest.warns(GeoituWarning, match="10,001 features"):
        write(tmp_path / "n.kmz", Change(PLACES, rows[-1:]))


@pytest.mark.parametrize("fields", [None, ["id"]])
def test_the_work_of_finding_a_place_does_not_grow_with_the_layer(tmp_path, monkeypatch, fields):
    connect = _gpkg_sql.connect
    steps = []

    def counting(path):
        database = connect(path)
        database.set_progress_handler(lambda: steps.append(1), 10)
        return database

    monkeypatch.setattr(_gpkg_sql, "connect", counting)
    work = []
    for size in (100, 5000):
        rows = [{"id": str(count), "geometry": shapely.Point(count / 100, 0)} for count in range(size)]
        store = write(tmp_path / f"{size}.gpkg", Change(PLACES, rows))
        steps.clear()
        assert [row["id"] for row in store.rows("places", fields, at=(0.499, 0, 0.501, 0))] == ["50"]
        work.append(len(steps))
    assert work[1] < 1.5 * work[0]


def test_a_geopackage_1_4_gets_the_triggers_of_its_version(tmp_path):
    """GeoPackage 1.4, Annex F.3: update5, update6 and update7 take the place of update1 and update3."""
    path = tmp_path / "n.gpkg"
    write(path, Change(PLACES, [place("a")]))
    sql(path, "PRAGMA user_version = 10400")  # as an earlier release left such a file
    geopandas.GeoDataFrame(geometry=[shapely.Point(0, 0)], crs=4326).to_file(path, layer="mine")
    store = write(path, Change(PLACES, [place("a", 5)]), Change(MARKS, [place("a", 5)]))
    for layer in ("mine", "places", "marks"):
        names = sql(path, f"SELECT name FROM sqlite_master WHERE name LIKE 'rtree_{layer}_geom_update_'")
        assert sorted(name[-1] for (name,) in names) == list("24567")
        assert len(list(store.rows(layer, at=(4, 0, 6, 1)))) == (0 if layer == "mine" else 1)


@contextmanager
def file_size_limit(most_bytes):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("exists", [False, True])
def test_a_write_that_runs_out_of_room_says_so_plainly_and_leaves_nothing(tmp_path, exists):
    path = tmp_path / "n.gpkg"
    rows = [place(f"{count:0100}", count) for count in range(300)]
    if exists:
        write(path, Change(MARKS, rows))
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    # Below the file's size, the limit would also stop a rollback, which a full disk does not.
    least_bytes = sum(map(len, before.values()))
    for most_bytes in range(least_bytes, 500_000, 4096):
        try:
            with file_size_limit(most_bytes), warnings.catch_warnings(record=True) as warned:
                warnings.simplefilter("always")
                store = write(path, Change(PLACES, rows))
            break
        except OutputError as error:
            assert str(error) == f"{path}: could not be written (the disk may be full, or over a quota)"
            assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
        finally:
            assert not warned
    assert most_bytes > least_bytes
    assert len(contents(store)) == sql(path, "SELECT count(*) FROM rtree_places_geom")[0][0] == 300


def test_no_journal_stays_after_a_kill_and_a_resume(tmp_path):
    path = tmp_path / ".n.gpkg.unfinished"
    killed = (
        "import os, pathlib, sys; from geoitu.stores.journal import open_journal\n"
        "with open_journal(pathlib.Path(sys.argv[1]), 'n') as journal: journal.add('done', [], 1); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", killed, path], check=False).returncode == 9
    with open_journal(path, "n") as journal:
        assert journal.notes() == {"done": 1}
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("mode", ["DELETE", "WAL"])
def test_a_read_only_file_in_a_read_only_folder_is_read(tmp_path, mode):
    write(tmp_path / "n.gpkg", Change(PLACES, [place("a")]))
    with closing(sqlite3.connect(tmp_path / "n.gpkg")) as database:
        database.execute(f"PRAGMA journal_mode = {mode}")
    reader = (
        "import os, sys; from geoitu.stores.opening import open_source\n"
        "if os.geteuid() == 0: os.setuid(65534)\n"  # root may write anywhere
        "print([row['id'] for row in open_source(sys.argv[1]).rows('places')])"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(tmp_path / "n.gpkg", folder))
        path.chmod(0o444)
        path.parent.chmod(0o555)
        assert subprocess.check_output([sys.executable, "-c", reader, path], text=True) == "['a']\n"
