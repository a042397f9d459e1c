"""Reference data, and small inputs made on the spot."""

import csv
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
from affine import Affine

ROOT = Path(__file__).parents[1]
SAMPLE_DEM = ROOT / "sample_data/jacksboro.tif"
SAMPLE_SITES = ROOT / "sample_data/jacksboro-links.csv"
GEOD = pyproj.Geod(ellps="WGS84")
_DATA = (ROOT / os.environ.get("GEOITU_TEST_DATA", "../shared")).resolve()


def reference(name):
    if not (_DATA / name).exists():
        pytest.skip(f"reference data {name} is absent")
    return _DATA / name


def published(name):
    table = pd.read_csv(reference(f"validation/{name}.csv"))
    assert len(table)
    return table


def site_frame(*changes, **common):
    """A site for each dict of changes, or one site."""
    base = {"lat": 36.585, "lon": -84.145, "antenna_height_m": 30, "frequency_ghz": 28.85, "receiver": "hub-1"}
    return pd.DataFrame([{"id": f"s{i}"} | base | common | change for i, change in enumerate(changes or [{}])])


def write_csv(path, rows):
    rows = rows.astype(object).where(rows.notna(), "").to_dict("records") if hasattr(rows, "columns") else rows
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return Path(path)


def write_raster(path, heights, west=10.0, north=50.0, cell=1 / 1200, crs="EPSG:4326", **profile):
    """`west` and `north` are the outer edges."""
    heights = np.asarray(heights)
    profile = {"driver": "GTiff", "dtype": "float32", "transform": Affine(cell, 0, west, 0, -cell, north)} | profile
    with rasterio.open(path, "w", height=heights.shape[0], width=heights.shape[1], count=1, crs=crs, **profile) as out:
        out.write(heights.astype(profile["dtype"]), 1)
    return Path(path)


def polar(lon, lat, lons, lats):
    """The azimuths in degrees and the metres from one place to many."""
    azimuths_deg, _, metres = GEOD.inv(np.full(lons.shape, float(lon)), np.full(lons.shape, float(lat)), lons, lats)
    return azimuths_deg, metres


def write_shape(path, ground_m, lon=10.0, lat=50.0, half_deg=0.2, cell=1 / 1200):
    """A raster of `ground_m(east_km, north_km)`, with a pixel centre at lon, lat."""
    steps = np.arange(-round(half_deg / cell), round(half_deg / cell) + 1) * cell
    lons, lats = np.meshgrid(lon + steps, lat - steps)
    azimuth, metres = polar(lon, lat, lons, lats)
    east, north = (metres / 1000 * f(np.radians(azimuth)) for f in (np.sin, np.cos))
    return write_raster(path, ground_m(east, north) + 0 * east, lons.min() - cell / 2, lats.max() + cell / 2, cell)


def away(lon, lat, azimuth_deg, distance_km):
    azimuth_deg, distance_km = np.broadcast_arrays(np.asarray(azimuth_deg, float), np.asarray(distance_km, float))
    start = [np.full(azimuth_deg.shape, value) for value in (lon, lat)]
    return GEOD.fwd(*(value.tolist() for value in (*start, azimuth_deg, 1000 * distance_km)))[:2]


def stations_around(lon, lat, azimuth_deg, distance_km, **cells):
    """Terminals on the channel of `site_frame`, with the ids t0, t1 and so on."""
    lons, lats = map(np.atleast_1d, away(lon, lat, azimuth_deg, distance_km))
    place = {"id": [f"t{i}" for i in range(len(lons))], "lon": lons, "lat": lats}
    return pd.DataFrame(place | {"antenna_height_m": 5, "frequency_ghz": 28.85} | cells)


def assumed(result):
    return {assumption.name for assumption in result.assumptions}


def tool(*command):
    """Run an outside program, or skip where it is not installed."""
    try:
        return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    except FileNotFoundError:
        package = {"psql": "postgresql", "openssl": "openssl"}.get(command[0], "gdal-bin")
        pytest.skip(f"{command[0]} is not installed (Debian: {package})")
