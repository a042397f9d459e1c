import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio
import pytest

from geoitu.stores import _gpkg_sql
from tests.support import site_frame, write_csv, write_raster

ZONES = "zones s.csv --terminal leosat-1 --max-distance 0.1"
RUN = f"{ZONES} --smooth-earth -o z.gpkg"
# The command, killed as it is about to record its 201st site
KILLED = """
import itertools, os, signal
from geoitu.cli.main import main
from geoitu.stores.journal import Journal
add, count = Journal.add, itertools.count()
Journal.add = lambda *a: add(*a) if next(count) < 200 else os.kill(os.getpid(), signal.SIGKILL)
main()
"""


@pytest.fixture(autouse=True)
def _first_run(cli):
    write_csv("s.csv", site_frame({}, {"lat": 37.5}))
    assert cli(RUN).status == 0


def sql(text):
    with closing(_gpkg_sql.connect(Path("z.gpkg"))) as database:
        return database.execute(text).fetchall()


def test_only_what_changed_is_computed_and_the_rest_survives(cli):
    assert (cli(RUN, "--update --json").json["computed"], len(sql("SELECT * FROM runs"))) == (0, 1)
    cli(RUN, "--update --terminal usameo-1-90cm")
    sql("ALTER TABLE zones ADD note TEXT")
    sql("UPDATE zones SET note = 'seen'")
    pyogrio.write_dataframe(pyogrio.read_dataframe("z.gpkg", layer="sites"), "z.gpkg", layer="mine")
    write_csv("s.csv", site_frame({}, {"lat": 38}))
    ran = cli(RUN, "--update --json")
    assert (ran.json["computed"], "other terminals" in ran.err) == (1, True)
    assert (sql("SELECT count(*), count(note) FROM zones"), len(sql("SELECT * FROM mine"))) == ([(4, 4)], 2)
    assert cli(RUN, "--update --json --extra-loss 1").json["computed"] == 2


def test_changed_terrain_recomputes_the_sites_near_it(cli):
    write_raster("a.tif", np.zeros((60, 60)), -84.17, 36.61)
    for height_m, computed in ((0, 2), (5, 1)):
        write_raster("b.tif", np.full((60, 60), height_m), -84.17, 37.525)
        assert cli(ZONES, "-o z.gpkg --dem a.tif --dem b.tif --update --json").json["computed"] == computed


def test_a_site_that_left_is_named_and_removed_only_when_asked(cli):
    write_csv("s.csv", site_frame())
    assert ("'s1'" in cli(RUN, "--update").err, len(sql("SELECT * FROM zones"))) == (True, 2)
    cli(RUN, "--update --prune")
    assert sql("SELECT site_id FROM zones") == sql("SELECT id FROM sites") == [("s0",)]


def test_a_rejected_site_is_listed_and_not_pruned(cli):
    good = Path("s.csv").read_text()
    write_csv("s.csv", site_frame({}, {"lat": "x"}))
    assert "out of date: 's1'" in cli(RUN, "--update --prune --skip-invalid").err
    assert [len(sql(f"SELECT * FROM {name}")) for name in ("zones", "sites", "rejected")] == [2, 2, 1]
    Path("s.csv").write_text(good)
    cli(RUN, "--update")
    assert not sql("SELECT * FROM rejected")


def test_a_newer_format_is_refused(cli):
    sql("UPDATE runs SET format_version = 4")
    assert cli(RUN, "--update").refused("format version 4")


@pytest.mark.parametrize("lock", ["IMMEDIATE", "EXCLUSIVE"])
def test_a_locked_file_says_so(cli, monkeypatch, lock):
    monkeypatch.setattr(_gpkg_sql, "_LOCK_WAIT_S", 0.01)
    with closing(sqlite3.connect("z.gpkg")) as other:
        other.execute(f"BEGIN {lock}")
        ran = cli(RUN, "--update --extra-loss 1")
    assert (ran.status, "is locked" in ran.err) == (1, True)


def test_a_killed_run_leaves_the_output_whole_and_resumes(cli):
    write_csv("s.csv", site_frame(*({"lat": 30 + index / 100} for index in range(500))))
    before = Path("z.gpkg").read_bytes()
    assert subprocess.run([sys.executable, "-c", KILLED, *RUN.split(), "--overwrite"], check=False).returncode == -9
    assert Path("z.gpkg").read_bytes() == before
    assert sorted(path.name for path in Path().glob("[!.]*")) == ["s.csv", "z.gpkg"]
    assert cli(RUN, "--overwrite --json").json["computed"] == 300
    cli(RUN, "-o whole.gpkg")
    resumed, whole = (pyogrio.read_dataframe(f"{n}.gpkg", layer="zones").drop(columns="run_id") for n in ("z", "whole"))
    assert (len(resumed), resumed.equals(whole)) == (500, True)
