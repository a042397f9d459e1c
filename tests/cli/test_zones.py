import json
import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from pytest import approx

from tests.support import SAMPLE_DEM, away, site_frame, tool, write_csv

ZONES = "zones s.csv --terminal leosat-1"
SMOOTH = f"{ZONES} --smooth-earth"


@pytest.fixture(autouse=True)
def _register(cli):
    write_csv("s.csv", site_frame({"id": "007", "Owner": "Zoë's"}, {"id": "=b", "lat": 36.6}))


def read(layer, path="z.gpkg"):
    return pyogrio.read_dataframe(path, layer=layer)


@pytest.mark.parametrize("name", ["z.gpkg", "z.geojson"])
def test_ogrinfo_opens_new_and_rewritten_files_without_a_warning(cli, name):
    for again in ("", "--overwrite"):
        assert cli(ZONES, "--bands 10 --dem", SAMPLE_DEM, "-o", name, again).status == 0
        info = tool("ogrinfo", "-al", "-so", name)
        assert (info.stderr, "Feature Count: 6" in info.stdout) == ("", True)
    zones = read("zones", name)
    assert (zones.crs.to_epsg(), set(zones.geom_type), zones.is_valid.all()) == (4326, {"MultiPolygon"}, True)
    assert zones.site_id.tolist() == ["007"] * 3 + ["=b"] * 3
    assert sorted(path.name for path in Path().iterdir()) == ["s.csv", name]


def test_the_run_and_the_sites_are_recorded(cli):
    cli(ZONES, "--max-distance 3 -o z.gpkg --dem", SAMPLE_DEM)
    run, sites = read("runs").iloc[0], read("sites")
    assert (set(read("zones").run_id), run.format_version) == ({run.run_id}, 3)
    assert json.loads(run.terrain) == [{"name": str(SAMPLE_DEM), "sha256": sha256(SAMPLE_DEM.read_bytes()).hexdigest()}]
    assert json.loads(run.options).items() >= {"earth_radius_km": 9348, "max_distance_km": 3}.items()
    assert json.loads(run.editions).items() >= {"SF.1719": "0", "P.676": "13", "F.699": "8"}.items()
    assert (sites.Owner[0], sites.gain_dbi[0], sites.geometry[1].y) == ("Zoë's", 20, 36.6)


def test_geojson_follows_rfc_7946_and_keeps_its_runs(cli):
    cli(SMOOTH, "-o z.geojson")
    cli(SMOOTH, "-o z.geojson --overwrite")
    document = json.loads(Path("z.geojson").read_text())
    assert ("crs" in document, len(document["runs"]), len(document["features"])) == (False, 2, 2)
    assert shapely.is_ccw(shapely.LinearRing(document["features"][0]["geometry"]["coordinates"][0][0]))


def test_an_existing_layer_is_refused_and_overwriting_keeps_the_others(cli):
    mine = geopandas.GeoDataFrame({"a": [1]}, geometry=[shapely.Point(1, 2)], crs=2180)
    mine.to_file("z.gpkg", layer="mine")
    assert cli(SMOOTH, "-o z.gpkg").status == 0
    assert cli(SMOOTH, "-o z.gpkg").refused("z.gpkg", "--overwrite")
    write_csv("s.csv", site_frame({"id": "new", "lat": 10}))
    assert cli(SMOOTH, "-o z.gpkg --overwrite").status == 0
    assert (read("zones").site_id.tolist(), read("sites").id.tolist(), len(read("runs"))) == (["new"], ["new"], 2)
    assert read("mine").equals(mine)
    assert len(pyogrio.read_dataframe("z.gpkg", layer="zones", bbox=(-85, 9, -84, 11))) == 1


def test_a_users_own_sites_layer_is_never_touched(cli):
    geopandas.GeoDataFrame({"id": ["007"]}, geometry=[shapely.Point(1, 2)], crs=4326).to_file("z.gpkg", layer="sites")
    assert cli(SMOOTH, "-o z.gpkg --overwrite").refused("'sites'")


def test_a_write_that_fails_half_way_leaves_the_output_whole(cli):
    cli(SMOOTH, "-o z.gpkg")
    with closing(sqlite3.connect("z.gpkg")) as database:
        database.execute("CREATE TRIGGER no BEFORE INSERT ON runs BEGIN SELECT RAISE(ABORT, 'no room'); END")
    before = read("zones")
    ran = cli(SMOOTH, "-o z.gpkg --overwrite --extra-loss 9")
    assert (ran.status, "no room" in ran.err) == (1, True)
    assert read("zones").equals(before)


def test_every_bad_row_is_reported_at_once(cli):
    write_csv("s.csv", site_frame({"lat": "north"}, {}, {"frequency_ghz": 28850, "antenna_height_m": -3}, {"id": "s1"}))
    ran = cli(SMOOTH, "-o z.gpkg")
    expected = ["row 2, site 's0', lat = 'north'", "antenna_height_m = '-3'", "frequency_ghz = '28850.0'", "row 5"]
    assert (ran.status, len(ran.err.splitlines())) == (2, 4)
    assert all(words in line and "s.csv" in line for words, line in zip(expected, ran.err.splitlines(), strict=True))
    assert not Path("z.gpkg").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (f"{ZONES} -o z.gpkg", "--dem or --smooth-earth"),
        (f"{SMOOTH} -o z.shp", "must end in .gpkg"),
        (f"{SMOOTH} -o no/z.gpkg", "does not exist"),
        (f"{SMOOTH} -o z.gpkg --plot z.bmp", "must end in .png"),
        (f"{SMOOTH} -o z.gpkg --max-distance 50000", "--max-distance must be from"),
        (f"{SMOOTH} -o z.gpkg --bands 3,x", "--bands"),
        (f"{SMOOTH} -o z.gpkg --terminal-height tall", "--terminal-height"),
        (f"{SMOOTH} -o z.gpkg --terminal no.toml", "no.toml: no such file"),
    ],
)
def test_a_mistake_gets_one_line(cli, arguments, words):
    assert cli(arguments).refused(words)


def test_a_terminal_file_equals_its_preset_and_a_misspelt_key_is_named(cli):
    Path("t.toml").write_text("power_dbw = -0.7\nbandwidth_mhz = 3.1\ngain_dbi = 35.2\nback_lobe_dbi = -3.8\n")
    own = cli(SMOOTH, "-o a.gpkg --json --terminal t.toml").json["zones"][0]
    assert (own["terminal"], own["area_km2"]) == ("t", cli(SMOOTH, "-o b.gpkg --json").json["zones"][0]["area_km2"])
    Path("t.toml").write_text(Path("t.toml").read_text().replace("back_lobe", "backlobe"))
    assert cli(SMOOTH, "-o c.gpkg --terminal t.toml").refused("t.toml", "backlobe_dbi")


def test_the_raster_holds_the_margin(cli):
    cli(SMOOTH, "-o z.gpkg --raster maps --gas-db-km 0")
    with rasterio.open(next(Path("maps").glob("007_leosat-1-*.tif"))) as raster:
        (margin_db,) = next(raster.sample([away(-84.145, 36.585, 120, 8)]))
    assert margin_db == approx(-131.8 - (-4.5 + 20 - 92.44 - 20 * np.log10(8 * 28.85)), abs=0.1)


def test_without_an_output_it_says_that_nothing_was_saved(cli):
    ran = cli(SMOOTH)
    assert (ran.status, "Excluded" in ran.out, "not saved; --output" in ran.err) == (0, True, True)
