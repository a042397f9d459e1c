import numpy as np
import pytest
from pytest import approx

import geoitu
from geoitu.studies import terrain_description
from tests.support import SAMPLE_DEM, SAMPLE_SITES, reference, site_frame, write_csv, write_raster

DISH = {"receiver": None, "gain_dbi": 45, "bandwidth_mhz": 28, "max_interference_dbw": -130}


def tile(path, heights=None, west=10, north=51):
    return write_raster(path, np.full((100, 100), 200) if heights is None else heights, west, north, 0.01)


def test_a_folder_of_tiles_is_one_group(cli):
    found = cli("terrain --json --dem", reference("terrain/sudetes")).json
    (group,) = found["rasters"]
    assert found["bounds_deg"] == approx([15, 50, 18, 52], abs=0.001)
    assert (len(group["names"]), group["crs"], group["cells_read"]) == (6, "EPSG:4326", 6 * 1201**2)
    assert (group["lowest_m"], group["highest_m"], group["void_cells"]) == (43, 1594, 45)
    assert group["resolution_m"] == approx([58, 92.7], abs=1)


@pytest.mark.parametrize(
    ("crs", "options", "unit", "declared", "highest_m"),
    [
        ("EPSG:4326", "", "m", False, 1000),
        ("EPSG:4326", "--dem-units ft --resolution 500", "ft", False, 304.8),
        ("EPSG:4326+8228", "", "ft", True, 304.8),
    ],
)
def test_the_unit_and_who_says_so(cli, crs, options, unit, declared, highest_m):
    dem = write_raster("a.tif", np.full((9, 9), 1000), crs=crs)
    (group,) = cli("terrain --json --dem", dem, options).json["rasters"]
    assert (group["height_unit"], group["unit_declared"], group["highest_m"]) == (unit, declared, approx(highest_m))


def test_large_terrain_is_sampled_and_says_so(cli, monkeypatch):
    monkeypatch.setattr(terrain_description, "_MOST_CELLS", 10_000)
    assert "from a sample" in cli("terrain --dem", tile("a.tif", np.full((1100, 1100), 200))).out


def test_a_real_sea_floor_is_named_and_a_real_pit_is_not(cli):
    assert "--sea-floor" in cli("terrain --dem", reference("terrain/gebco_glider.tif")).err
    assert "--sea-floor" not in cli("terrain --dem", reference("terrain/N53E009.hgt.zip")).err


def test_suspect_terrain_is_named(cli):
    assert "--sea-floor" in cli("terrain --dem", tile("sea.tif", np.full((100, 100), -300))).err
    ran = cli("terrain --json --dem", tile("a.tif", np.full((100, 100), -9999)))
    assert "-9999" in ran.err
    assert (ran.json["rasters"][0]["void_cells"], ran.json["rasters"][0]["lowest_m"]) == (10_000, None)


def test_a_dish_asks_only_for_tiles_before_it(cli):
    write_csv("s.csv", site_frame({"azimuth_deg": 90}, {"azimuth_deg": 270}, lon=10.5, lat=50.5, **DISH))
    east, west = cli("terrain s.csv --max-distance 60 --json --dem", tile("a.tif")).json["sites"]
    assert (east["missing_tiles"], west["missing_tiles"]) == (["N50E011"], ["N50E009"])


def test_sites_off_the_terrain_voids_and_transmitters(cli):
    heights = np.full((100, 100), 200.0)
    heights[:45] = np.nan
    places = {"lon": -179.99, "lat": -16.5}, {"lon": 10.5, "lat": 50.5}, {"lon": 10.95, "lat": 50.2, "role": "tx"}
    write_csv("s.csv", site_frame(*places))
    found = cli("terrain --sites s.csv --max-distance 10 --json --dem", tile("a.tif", heights)).json
    assert [(site["on_terrain"], site["missing_tiles"], site["void_tiles"]) for site in found["sites"]] == [
        (False, ["S17E179", "S17W180"], []),
        (True, [], ["N50E010"]),
        (True, ["N50E011"], []),
    ]
    assert "Missing tiles: N50E011 S17E179 S17W180" in cli("terrain s.csv --max-distance 10 --dem a.tif").out


def test_it_lists_every_tile_that_zones_asks_for(cli):
    warning = cli("zones --terminal leosat-1 -o z.gpkg", SAMPLE_SITES, "--dem", SAMPLE_DEM).err
    asked = set(warning.partition("Get terrain for ")[2].partition(", or pass")[0].split(", "))
    found = geoitu.describe_terrain(geoitu.open_terrain(SAMPLE_DEM), geoitu.read_sites(SAMPLE_SITES))
    assert asked <= set(found.missing_tiles)


def test_copernicus_is_not_downloaded(cli, monkeypatch):
    monkeypatch.setattr("geoitu.terrain.copernicus.Tiles.get", lambda *_: pytest.fail("asked for tiles"))
    write_csv("s.csv", site_frame(lon=10.95, lat=50.5))
    alone = cli("terrain s.csv --max-distance 10 --json --dem copernicus").json
    assert (alone["fetched"], alone["rasters"], alone["missing_tiles"]) == (True, [], ["N50E010", "N50E011"])
    assert (
        "Missing tiles: N50E011" in cli("terrain s.csv --max-distance 10 --dem", tile("a.tif"), "--dem copernicus").out
    )


def test_refusals(cli):
    assert cli("terrain --smooth-earth").refused("--dem")
    assert cli("terrain a.csv --sites b.csv --dem", SAMPLE_DEM).refused("once")
    assert cli("terrain --max-distance -1 --dem", SAMPLE_DEM).refused("--max-distance")
