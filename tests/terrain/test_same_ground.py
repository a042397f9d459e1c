"""One piece of real ground, stored in many ways and moved about the Earth, gives one answer."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from affine import Affine
from pytest import approx

import geoitu
from tests import slow
from tests.support import GEOD, SAMPLE_DEM, away, polar, site_frame, write_raster

CELL, HALF = 1 / 1200, 180
LON, LAT = 15.7, 50.85  # where the middle pixel is put at home
AZIMUTHS = (20, 110, 200, 290)
FEET = 0.3048


@pytest.fixture(scope="module")
def ground():
    """The sample terrain, faded to 0 m between 6 and 8 km, so that the shape of a raster's outline does not matter."""
    with rasterio.open(SAMPLE_DEM) as sample:
        row, col = 130, 240  # open on some sides, and shielded to the west
        heights_m = np.pad(sample.read(1), HALF, mode="reflect")[row : row + 2 * HALF + 1, col : col + 2 * HALF + 1]
    steps = np.arange(-HALF, HALF + 1) * CELL
    _, metres = polar(LON, LAT, *np.meshgrid(LON + steps, LAT - steps))
    return heights_m * np.clip((8000 - metres) / 2000, 0, 1)


def write(path, heights, lon=LON, cols=slice(0, None), unit=None, scale=1, offset=0, **profile):
    """With the middle column of the whole at `lon`."""
    west, north = lon + (cols.start - HALF - 0.5) * CELL, LAT + (HALF + 0.5) * CELL
    write_raster(path, heights[:, cols], west, north, **profile)
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = [scale], [offset]
        if unit:
            raster.units = [unit]
    return path


def resample(path, ground, lon, lat, crs, wide, tall, half=280):
    """Each point takes the height at the same true azimuth and distance from the middle at home."""
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    x, y = to_map.transform(lon, lat)
    steps = np.arange(-half, half + 1)
    there = to_map.transform(*np.meshgrid(x + steps * wide, y - steps * tall), direction="INVERSE")
    azimuths_deg, metres = polar(lon, lat, *there)
    lons, lats, _ = GEOD.fwd(np.full(metres.shape, LON), np.full(metres.shape, LAT), azimuths_deg, metres)
    rows, cols = (np.clip(HALF + degrees / CELL, 0, 2 * HALF - 1) for degrees in (LAT - lats, lons - LON))
    transform = Affine(wide, 0, x - (half + 0.5) * wide, 0, -tall, y + (half + 0.5) * tall)
    return write_raster(path, slow.bilinear(ground, rows, cols), crs=crs, transform=transform)


def answers(dem, lon=LON, lat=LAT, **reading):
    terrain, place = geoitu.open_terrain(dem, **reading), {"lon": lon, "lat": lat}
    zones = geoitu.exclusion_zones(site_frame(place), "leosat-1", terrain, max_distance_km=5.5)
    assert zones.status.tolist() == ["excluded"]
    ray = {"height_m": 30, "frequency_ghz": 28, "far_height_m": 10}
    ends = [away(lon, lat, azimuth_deg, 5.5) for azimuth_deg in AZIMUTHS]
    rays = [geoitu.ray_clearance(terrain, **place, **ray, far_lon=x, far_lat=y) for x, y in ends]
    horizon = geoitu.radio_horizon(terrain, **place, height_m=30, step_deg=15).horizon
    return {
        "terrain": terrain,
        "zone": zones.geometry[0],
        "area_km2": zones.area_km2[0],
        "statuses": [ray.status for ray in rays],
        "nus": np.array([ray.nu for ray in rays]),
        "m_per_nu": np.array([ray.obstacle.clearance_m / ray.nu for ray in rays]),
        # Lower rays pass over the faded rim, to the raster's outline.
        "horizon_deg": [max(point.elevation_deg, 0) for point in horizon],
    }


@pytest.fixture(scope="module")
def home(ground, tmp_path_factory):
    found = answers(write(tmp_path_factory.mktemp("home") / "home.tif", ground))
    assert 5 < found["area_km2"] < 0.8 * np.pi * 5.5**2, "the terrain must shape the zone"
    assert max(found["horizon_deg"]) > 2
    assert "blocked" in found["statuses"]
    return found


def assert_same(found, home, *, resampled=False):
    """Resampling to 30 m moves a crest by up to 15 m, which on a slope of 1 in 5 is 3 m of height."""
    assert found["area_km2"] == approx(home["area_km2"], rel=0.02 if resampled else 0.01)
    assert found["statuses"] == home["statuses"]
    # By nu, in metres at home's obstacle: of two crests that nearly tie, either may be named the worst.
    assert (found["nus"] - home["nus"]) * home["m_per_nu"] == approx(0, abs=3 if resampled else 0.1)
    assert found["horizon_deg"] == approx(home["horizon_deg"], abs=0.2 if resampled else 0.01)
    assert found["zone"].is_valid


def tiles(folder, ground, west_lon, east_lon, shared):
    write(folder / "west.tif", ground, west_lon, slice(0, HALF + shared))
    write(folder / "east.tif", ground, east_lon, slice(HALF, None))
    return folder


@pytest.mark.parametrize(
    ("west_lon", "east_lon", "lon"),
    [
        (0, None, 0),
        (360, None, 0),
        (360, 0, 0),
        (250, None, -110),
        (180, None, 180),
        (-180, None, 180),
        (179.99, None, 179.99),
        (180.01, None, -179.99),
        (180, -180, 180),
        (180, -180, -180),
        (180, 180, -180),
    ],
)
def test_moved_in_longitude(tmp_path, ground, home, west_lon, east_lon, lon):
    whole = east_lon is None
    dem = write(tmp_path / "a.tif", ground, west_lon) if whole else tiles(tmp_path, ground, west_lon, east_lon, 0)
    found = answers(dem, lon)
    assert_same(found, home)
    west, _, east, _ = found["terrain"].bounds_deg
    assert east - west == approx((2 * HALF + 1) * CELL)
    boxes = shapely.bounds(shapely.get_parts(found["zone"]))
    assert (boxes[:, 2] - boxes[:, 0]).max() < 1
    assert abs(GEOD.geometry_area_perimeter(found["zone"])[0]) / 1e6 == approx(home["area_km2"], rel=0.01)
    if abs(lon) > 179:
        assert found["zone"].bounds[::2] == (-180, 180)


@pytest.mark.parametrize("shared", [0, 1])
def test_across_a_tile_border(tmp_path, ground, home, shared):
    assert_same(answers(tiles(tmp_path, ground, LON, LON, shared)), home)


@pytest.mark.parametrize("rows_south", [0, 10])
def test_across_tiles_of_differing_widths(tmp_path, ground, home, rows_south):
    """As Copernicus has at 50°: no shared edge, and more columns to the south."""
    border = HALF + 1 + rows_south
    write(tmp_path / "north.tif", ground[:border])
    halves = np.array([np.interp(np.arange(0, 2 * HALF + 0.1, 0.5), np.arange(2 * HALF + 1), row) for row in ground])
    transform = Affine(CELL / 2, 0, LON - (HALF + 0.25) * CELL, 0, -CELL, LAT + (HALF + 0.5 - border) * CELL)
    write_raster(tmp_path / "south.tif", halves[border:], transform=transform)
    assert_same(answers(tmp_path), home, resampled=True)


@pytest.mark.parametrize(
    ("per_m", "stored", "reading"),
    [
        (1 / FEET, {"unit": "ft"}, {}),
        (1 / FEET, {"crs": "EPSG:4326+8228"}, {}),
        (3937 / 1200, {"crs": "EPSG:4326+6360"}, {}),
        (1 / FEET, {}, {"dem_units": "ft"}),
        (1, {"unit": "m"}, {"dem_units": "ft"}),
        (1, {"scale": 0.05, "offset": -100, "dtype": "int32"}, {}),
        (1 / FEET, {"unit": "ft", "scale": 0.5, "offset": 300}, {}),
    ],
)
def test_heights_in_other_units(tmp_path, ground, home, per_m, stored, reading):
    values = (ground * per_m - stored.get("offset", 0)) / stored.get("scale", 1)
    assert_same(answers(write(tmp_path / "a.tif", values, **stored), **reading), home)


@pytest.mark.parametrize(
    ("lon", "lat", "crs", "wide", "tall"),
    [
        (LON, LAT, "EPSG:32633", 30, 30),
        (LON, LAT, "+proj=utm +zone=33 +datum=WGS84 +units=us-ft", 100, 100),
        (LON, LAT, "EPSG:32636", 30, 30),  # grid north is 14° from true north
        (LON, 0, "EPSG:4326", 1 / 3600, 1 / 3600),
        (180, 0, "EPSG:4326", 1 / 3600, 1 / 3600),
        (180, -17, "EPSG:32760", 30, 30),
        (LON, 78, "EPSG:4326", 1 / 720, 1 / 3600),
        (LON, 78, "EPSG:3413", 30, 30),  # and here 61°
    ],
)
def test_reprojected_or_moved_in_latitude(tmp_path, ground, home, lon, lat, crs, wide, tall):
    dem = resample(tmp_path / "a.tif", ground, lon, lat, crs, wide, tall)
    assert_same(answers(dem, lon, lat, dem_units="m"), home, resampled=True)


def test_a_fine_model_over_a_coarse_one(tmp_path, ground, home):
    fine = resample(tmp_path / "fine.tif", ground, LON, LAT, "EPSG:32633", 10, 10, half=150)
    coarse = write(tmp_path / "coarse.tif", ground)
    assert_same(answers([fine, coarse]), home, resampled=True)
    write(coarse, ground - 50)
    near, far = (away(LON, LAT, 45, km) for km in (0, 4))
    layered = geoitu.open_terrain(tmp_path)
    assert layered.heights_m(*near) == approx(ground[HALF, HALF], abs=0.01)
    assert layered.heights_m(*far) == approx(home["terrain"].heights_m(*far) - 50, abs=0.01)


def wrapped(lon):
    return (lon + 180) % 360 - 180


def other_studies(terrain, lon):
    """The satellites move with the ground."""
    link = {"satellite_lon_deg": wrapped(lon + 65), "height_m": 2, "frequency_ghz": 28}
    bounds = wrapped(lon - 0.03), LAT - 0.03, wrapped(lon + 0.03), LAT + 0.03
    seen = geoitu.satellite_visibility(terrain, **link, bounds_deg=bounds).polygons()
    assert seen.is_valid.all()
    assert np.abs(seen.total_bounds).max() <= 180
    lons, lats = away(lon, LAT, np.arange(10, 360, 30), 3)
    stations = pd.DataFrame({"id": list("abcdefghijkl"), "lon": lons, "lat": lats})
    stations = stations.assign(antenna_height_m=5, frequency_ghz=28.85)
    pairs, _ = geoitu.screen_stations(stations, site_frame({"lon": lon, "lat": LAT}), terrain, terminal="leosat-1")
    return dict(zip(seen.status, seen.area_km2, strict=True)), sorted(pairs.interference_dbw)


@pytest.mark.parametrize(("west_lon", "east_lon", "lon"), [(360, 0, 0), (180, -180, 180), (180, 180, -180)])
def test_visibility_and_screening_when_moved(tmp_path, ground, home, west_lon, east_lon, lon):
    areas_km2, levels_dbw = other_studies(geoitu.open_terrain(tiles(tmp_path, ground, west_lon, east_lon, 0)), lon)
    home_km2, home_dbw = other_studies(home["terrain"], LON)
    assert len(home_km2) > 1
    assert len(home_dbw) > 1
    assert areas_km2 == approx(home_km2, rel=0.01)
    assert levels_dbw == approx(home_dbw, abs=0.1)


def test_check_across_the_antimeridian(cli, tmp_path, ground):
    def checked(lon, dem):
        (tmp_path / "p.toml").write_text(f'[f1249]\nedition = "moved"\nlongitudes_deg = [{wrapped(lon - 76)}]\n')
        site = {"id": "a", "lon": lon, "lat": LAT, "antenna_height_m": 5, "frequency_ghz": 26, "gain_dbi": 45}
        site |= {"azimuth_deg": 259, "elevation_deg": 0.5, "eirp_density_dbw_mhz": 30}
        pd.DataFrame([site]).to_csv("s.csv", index=False)
        return cli("check s.csv --positions p.toml --json --dem", dem).json["sites"][0]

    (tmp_path / "moved").mkdir()
    here = checked(LON, write(tmp_path / "home.tif", ground))
    there = checked(180, tiles(tmp_path / "moved", ground, 180, -180, 0))
    assert here["positions"][0]["shielded_by"]
    assert (there["verdict"], there["margin_db"]) == (here["verdict"], approx(here["margin_db"], abs=0.1))
