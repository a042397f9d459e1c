import numpy as np
import pytest
import rasterio
from matplotlib.colors import LightSource
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning, TerrainError
from tests.rasters import notes
from tests.support import SAMPLE_DEM, site_frame, write_csv, write_raster, write_shape

MIDDLE = (10.02, 49.98)


@pytest.mark.parametrize(
    ("value", "dtype"), [(-32768, "int16"), (-9999, "float32"), (-3.4e38, "float32"), (65535, "uint16")]
)
def test_no_data_that_is_not_declared_is_unknown_and_named(tmp_path, value, dtype):
    heights = np.full((80, 80), 300.0)
    heights[10:50, 10:50] = value
    height_m, said = notes(geoitu.open_terrain(write_raster(tmp_path / "a.tif", heights, dtype=dtype)), *MIDDLE)
    assert np.isnan(height_m)
    assert "a.tif" in said and "does not declare" in said


def test_heights_above_all_land_suggest_feet(tmp_path):
    path = write_raster(tmp_path / "a.tif", np.full((80, 80), 14_000))
    with pytest.raises(TerrainError, match="dem_units='ft'"):
        geoitu.open_terrain(path).heights_m(*MIDDLE)
    assert geoitu.open_terrain(path, dem_units="ft").heights_m(*MIDDLE) == approx(4267.2)


@pytest.mark.parametrize("dtype", ["uint8", "float32"])
def test_a_hillshade_is_refused(tmp_path, dtype):
    with rasterio.open(SAMPLE_DEM) as raster:
        shade = 255 * LightSource().hillshade(raster.read(1).astype(float), dx=75, dy=92)
    with pytest.raises(TerrainError, match=r"a\.tif.*hillshade"):
        geoitu.open_terrain(write_raster(tmp_path / "a.tif", shade, dtype=dtype)).heights_m(*MIDDLE)


def test_a_colour_image_is_refused_alone_and_left_out_of_a_folder(tmp_path):
    with rasterio.open(write_raster(tmp_path / "dem.tif", np.full((80, 80), 300))) as dem:
        profile = dem.profile | {"count": 3, "dtype": "uint8"}
    with rasterio.open(tmp_path / "a-photo.tif", "w", **profile) as photo:
        photo.write(np.ones((3, 80, 80), "uint8"))
    with pytest.raises(TerrainError, match="colour image"):
        geoitu.open_terrain(tmp_path / "a-photo.tif", dem_units="m")
    with pytest.warns(GeoituWarning, match="left out"):
        assert geoitu.open_terrain(tmp_path).heights_m(*MIDDLE) == 300


@pytest.mark.parametrize(("name", "profile"), [("a.tif", {}), ("N49E010.hgt", {"driver": "SRTMHGT", "dtype": "int16"})])
def test_a_truncated_file_is_named(tmp_path, name, profile):
    path = write_raster(tmp_path / name, np.full((1201, 1201), 300), 10 - 1 / 2400, 50 + 1 / 2400, **profile)
    path.write_bytes(path.read_bytes()[:900_000])
    with pytest.raises(TerrainError, match=f"{name}: is truncated"):
        geoitu.open_terrain(tmp_path).heights_m(10.5, 49.1)


@pytest.mark.parametrize(
    ("lon", "lat", "ground_m", "levelled_m"),
    [
        (10, 50, lambda e, n: np.where(e > -2, -300, 50), 0),
        (10, 50, lambda e, n: np.where(np.hypot(e, n) < 2.5, -300, 50), -300),  # an open pit
        (35.5, 31.5, lambda e, n: np.where(e > -2, -300, 50), -300),  # by the Dead Sea
    ],
)
def test_only_the_sea_floor_is_warned_of_and_levelled(tmp_path, lon, lat, ground_m, levelled_m):
    path = write_shape(tmp_path / "a.tif", ground_m, lon, lat)
    height_m, said = notes(geoitu.open_terrain(path), lon, lat)
    assert (height_m, "sea_floor='surface'" in said) == (-300, levelled_m == 0)
    assert notes(geoitu.open_terrain(path, sea_floor="surface"), lon, lat) == (levelled_m, "")


@pytest.mark.parametrize(
    ("survey", "hint"), [(lambda m: 0.3048 * m, "dem_units='ft'"), (lambda m: m + 35, "ellipsoidal")]
)
def test_disagreement_throughout_gets_its_likely_cause(jacksboro, survey, hint):
    sites = site_frame(*({"lon": lon} for lon in (-84.3, -84.25, -84.15)))
    sites["ground_elevation_m"] = survey(jacksboro.heights_m(sites.lon, sites.lat))
    with pytest.warns(GeoituWarning, match=f"throughout.*{hint}"):
        geoitu.exclusion_zones(sites, "leosat-1", jacksboro, max_distance_km=0.5)


def test_coarsening_neither_shaves_a_wall_for_clearance_nor_raises_it_for_shielding(cli):
    heights = np.zeros((900, 900))
    heights[:, 605] = 40
    write_raster("a.tif", heights, 500_000, 5_500_000, 1, "EPSG:32632")
    lon, lat = 9.004, 49.6485
    ray = cli(
        f"clearance --dem a.tif --resolution 30 --lon {lon} --lat {lat} --height 9 --frequency 28",
        "--azimuth 90 --elevation 4 --json",
    )
    assert (ray.json["status"], ray.json["obstacle"]["ground_m"]) == ("blocked", approx(40))
    assert "--resolution is for maps" in ray.err
    coarse = geoitu.open_terrain("a.tif", resolution_m=30)
    assert np.nanmax(coarse.crest_profile(lon, lat, 90, 0.5)[1]) == approx(40 / 30)


def test_a_job_too_large_is_refused_with_a_resolution_that_fits(cli):
    layout = {"width": 60_000, "height": 60_000, "count": 1, "dtype": "int16", "tiled": True, "sparse_ok": True}
    with rasterio.open("a.tif", "w", crs="EPSG:32632", transform=rasterio.Affine(1, 0, 470e3, 0, -1, 553e4), **layout):
        pass
    write_csv("s.csv", site_frame(lon=9, lat=49.65, receiver="hub-5"))
    ran = cli("zones s.csv --dem a.tif --terminal leosat-1 -o z.gpkg")
    assert ran.refused("'s0'", "--resolution")
    fitting_m = float(ran.err.split("--resolution ")[1].split(",")[0])
    assert 2 * np.pi * (42_400 / fitting_m) ** 2 < 1e9 < 2 * np.pi * (42_400 / (fitting_m / 3)) ** 2
    assert cli("visibility --dem a.tif --satellite 9 --height 5 --frequency 28 -o v.tif").refused("--resolution")
