"""Every real terrain file runs through the studies, or is refused for its known fault."""

import numpy as np
import pyproj
import pytest
import rasterio
from pytest import approx

from tests.support import GEOD, away, reference, site_frame, write_csv

# Where the site stands, as shares of the raster's height and width, and the options that the file needs
FILES = {
    "sudetes": (0.2, 0.7, ""),
    "N42E001.hgt.zip": (0.8, 0.5, ""),
    "N43E007.hgt.zip": (0.25, 0.25, ""),
    "N53E009.hgt.zip": (0.5, 0.5, ""),
    "N48W125.hgt.zip": (0.95, 0.7, ""),
    "S29W072.hgt.zip": (0.7, 0.9, ""),
    "S36E174.SRTMGL3.hgt.zip": (0.7, 0.2, ""),
    "n00_e006_3arc_v2.dt1": (0.67, 0.68, ""),
    "bigtujunga.tif": (0.5, 0.5, ""),
    "denali.tif": (0.5, 0.5, ""),
    "los_angeles_dem_geoid.tif": (0.5, 0.5, ""),
    "los_angeles_dem_ellipsoid.tif": (0.5, 0.5, ""),
    "meras_100m_dem.tif": (0.5, 0.5, "--dem-units ft"),
    "SRTMGL3_colorado.asc": (0.5, 0.5, "--dem-crs EPSG:4326"),
    "gebco_glider.tif": (0.5, 0.5, ""),
}


def read(name):
    """Heights as stored, and the position of a pixel's centre, by rasterio alone."""
    path = reference(f"terrain/{'sudetes/N50E015.hgt' if name == 'sudetes' else name}")
    with rasterio.open(path) as raster:
        to_wgs84 = pyproj.Transformer.from_crs(raster.crs or "EPSG:4326", "EPSG:4326", always_xy=True)
        heights, transform = raster.read(1, masked=True).astype(float).filled(np.nan), raster.transform
    return heights, lambda row, col: to_wgs84.transform(*rasterio.transform.xy(transform, row, col))


def studies(cli, name, lon, lat, options=""):
    """Zones, a ray, and the horizon."""
    write_csv("s.csv", site_frame({"lon": lon, "lat": lat}))
    dem, site = ("--json --dem", reference(f"terrain/{name}"), options), f"--lon {lon} --lat {lat} --height 30"
    return (
        cli("zones s.csv --terminal leosat-1 -o z.gpkg --overwrite --max-distance 2", *dem),
        cli("clearance --frequency 28 --azimuth 0 --elevation 0", site, *dem),
        cli("horizon --step 90", site, *dem),
    )


def test_no_file_is_left_out():
    assert {path.name for path in reference("terrain").iterdir()} - {"README.md"} == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_its_own_ground(cli, name):
    (heights, position), (down, across, options) = read(name), FILES[name]
    row, col = int(down * heights.shape[0]), int(across * heights.shape[1])
    (lon, lat), ground_m = position(row, col), heights[row, col] * (0.3048 if "ft" in options else 1)
    zones, ray, horizon = runs = studies(cli, name, lon, lat, options)
    assert all(("--sea-floor" in ran.err) == ("gebco" in name) for ran in runs)
    assert 0 < zones.json["zones"][0]["area_km2"] < 1.001 * np.pi * 2**2
    assert len(horizon.json["horizon"]) == 4
    # A level ray to the north is blocked just where the horizon there stands above it.
    assert (ray.json["status"] == "blocked") == (horizon.json["horizon"][0]["elevation_deg"] > 0)

    far_lon, far_lat = away(lon, lat, 0, 0.006)
    link = f"--lon {lon} --lat {lat} --height 1 --far-lon {far_lon} --far-lat {far_lat} --far-height 1 --frequency 28"
    short = cli("clearance --json", link, options, "--dem", reference(f"terrain/{name}")).json
    # The worst point of so short a link lies on the slope from the site's pixel to the next one north.
    north_m = heights[row - 1, col] * (0.3048 if "ft" in options else 1)
    share = 1000 * short["obstacle"]["distance_km"] / GEOD.inv(lon, lat, *position(row - 1, col))[2]
    assert short["obstacle"]["ground_m"] == approx(ground_m + share * (north_m - ground_m), abs=0.2)


@pytest.mark.parametrize("name", FILES)
def test_no_real_ground_is_taken_for_a_fault(cli, name):
    ran = cli("terrain --dem", reference(f"terrain/{name}"), FILES[name][2])
    assert ran.status == 0
    assert not any(word in ran.err for word in ("collar", "spike", "cliff", "steep", "left out", "differ"))


def test_a_file_without_a_coordinate_system_is_refused(cli):
    name = "SRTMGL3_colorado.asc"
    assert all(ran.refused(name, "--dem-crs") for ran in studies(cli, name, *read(name)[1](50, 50)))


def test_the_sea_floor_can_be_levelled(cli):
    heights, position = read("gebco_glider.tif")
    row, col = np.array(heights.shape) // 2
    assert heights[row, col] < -50
    zones, _, horizon = runs = studies(cli, "gebco_glider.tif", *position(row, col), "--sea-floor surface")
    assert not any("sea-floor" in ran.err for ran in runs)
    assert zones.json["zones"][0]["area_km2"] == approx(np.pi * 2**2, rel=0.01)
    # The dip of the sea's horizon from 30 m is 0.176° without refraction, and a little less with it.
    assert -0.176 < min(point["elevation_deg"] for point in horizon.json["horizon"]) < -0.14


def test_pits_are_not_sea_floor(cli):
    heights, position = read("N53E009.hgt.zip")
    assert np.nanmin(heights) == -97
    runs = studies(cli, "N53E009.hgt.zip", *position(*np.unravel_index(np.nanargmin(heights), heights.shape)))
    assert [(ran.status, "sea-floor" in ran.err) for ran in runs] == [(0, False)] * 3


def test_the_void_half_is_unassessed(cli):
    heights, position = read("N48W125.hgt.zip")
    col = 3300
    edge = np.flatnonzero(np.isnan(heights[:, col])).max()
    zones, ray, horizon = studies(cli, "N48W125.hgt.zip", *position(edge + 10, col))
    assert "unassessed" in {row["status"] for row in zones.json["zones"]}
    assert "N48W125" in zones.err
    assert ray.json["status"] == "unassessed"
    assert not horizon.json["horizon"][0]["complete"]
    assert all(ran.status == 2 and "void" in ran.err for ran in studies(cli, "N48W125.hgt.zip", *position(100, col)))
