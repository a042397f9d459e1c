"""Plain, slow calculations to hold the engine against. They share no code with it."""

import math
from functools import cache

import numpy as np
import rasterio

from tests.slow_paths import delta_bullington_db
from tests.support import GEOD, SAMPLE_DEM, reference


@cache
def _sudetes_grid():
    grid = np.zeros((2401, 3601))
    for path in reference("terrain/sudetes").glob("*.hgt"):
        row, col = 1200 * (51 - int(path.name[1:3])), 1200 * (int(path.name[4:7]) - 15)
        grid[row : row + 1201, col : col + 1201] = np.fromfile(path, ">i2").reshape(1201, 1201)
    grid[grid == -32768] = np.nan
    for row, col in np.argwhere(np.isnan(grid)):
        grid[row, col] = np.nanmean(grid[max(row - 2, 0) : row + 3, max(col - 2, 0) : col + 3])
    return grid


def bilinear(grid, rows, cols):
    (row, y), (col, x) = np.divmod(rows, 1), np.divmod(cols, 1)
    col, row = col.astype(int), row.astype(int)
    upper = grid[row, col] * (1 - x) + grid[row, col + 1] * x
    return upper * (1 - y) + (grid[row + 1, col] * (1 - x) + grid[row + 1, col + 1] * x) * y


def sudetes_m(lons, lats):
    return bilinear(_sudetes_grid(), (52 - np.asarray(lats)) * 1200, (np.asarray(lons) - 15) * 1200)


@cache
def _sample_grid():
    with rasterio.open(SAMPLE_DEM) as raster:
        return raster.read(1).astype(float), raster.xy(0, 0)


def jacksboro_m(lons, lats):
    grid, (west, north) = _sample_grid()
    return bilinear(grid, (north - np.asarray(lats)) * 1200, (np.asarray(lons) - west) * 1200)


def path_loss_db(ground_m, lon, lat, azimuth_deg, distance_km, steps_km=None):
    """L(d) of SF.1719 at 28.85 GHz and 0.09 dB/km, along one geodesic."""
    d_km = np.linspace(0, distance_km, math.ceil(distance_km / 0.05) + 1)
    if steps_km is not None:
        d_km = np.append(steps_km[steps_km < distance_km], distance_km)
    lons, lats, _ = GEOD.fwd(*(np.full(len(d_km), value) for value in (lon, lat, azimuth_deg)), 1000 * d_km)
    diffraction_db = delta_bullington_db(d_km, ground_m(lons, lats), (30, 5), 9348, 28.85)
    return 92.44 + 20 * math.log10(distance_km * 28.85) + 0.09 * distance_km + diffraction_db


def f699_dbi(angle_deg, peak_dbi):
    size = 10 ** ((peak_dbi - 7.7) / 20)
    shelf_dbi = 2 + 15 * math.log10(size)
    if angle_deg < 20 / size * math.sqrt(peak_dbi - shelf_dbi):
        return peak_dbi - 0.0025 * (size * angle_deg) ** 2
    if angle_deg < (15.85 * size**-0.6 if size > 100 else 100 / size):
        return shelf_dbi
    if angle_deg < 48:
        return (32 if size > 100 else 52 - 10 * math.log10(size)) - 25 * math.log10(angle_deg)
    return -10 if size > 100 else 10 - 10 * math.log10(size)


def sector_dbi(azimuth_deg, elevation_deg, peak_dbi, frequency_ghz, beamwidth_deg, mean):
    """F.1336 recommends 3.1 and 3.2, for an ordinary antenna with no tilt."""
    z, e, z3, drop = abs(azimuth_deg), abs(elevation_deg), beamwidth_deg, 15 if mean else 12
    e3 = 31000 / 10 ** (peak_dbi / 10) / z3
    if frequency_ghz < 6:
        back = 10 * math.log10(6.6) - drop - 15 * math.log10(180 / e3)
        across, behind = (
            max(-12 * x**2 if x <= 0.5 else -12 * x**1.2 - 3 * (1 - 2**0.8), back) for x in (z / z3, 180 / z3)
        )
        if (x := e / e3) < math.sqrt(1.099 if mean else 0.748):
            up = -12 * x**2
        elif x < 4:
            up = 10 * math.log10(x**-1.5 + 0.7) - drop
        else:
            c = 10 * math.log10((180 / e3) ** 1.5 * 0.825 / 6.6) / math.log10(22.5 / e3)
            up = 10 * math.log10(0.825) - drop - c * math.log10(x / 4)
        return peak_dbi + across + up * (behind - across) / behind

    def ellipse(angle, width):
        return ((math.cos(angle) / width) ** 2 + (math.sin(angle) / e3) ** 2) ** -0.5

    edge, aside, up = 1.152 if mean else 1, math.radians(z), math.radians(e)
    off = math.degrees(math.acos(math.cos(aside) * math.cos(up)))
    narrowed = z3 if z <= edge * z3 else ellipse(math.pi / 2 * (z - edge * z3) / (180 - edge * z3), z3)
    x = off / (ellipse(math.atan2(math.tan(up), math.sin(aside)), z3) if off <= 90 else ellipse(up, narrowed))
    return peak_dbi - (12 * x**2 if x < edge else drop + 15 * math.log10(x))


def annex_e_m(altitude_m, elevation_deg, distance_km):
    heights_km, angle = [altitude_m / 1000], math.radians(elevation_deg)
    for _ in range(math.ceil(np.max(distance_km))):
        turn = 1 / 6371 - 4.28715e-5 * math.exp(-heights_km[-1] / 7.348)
        heights_km.append(heights_km[-1] + angle)
        angle += turn
    return 1000 * np.interp(distance_km, range(len(heights_km)), heights_km)


def annex_2_deg(satellite_lon, lon, lat, altitude_km, azimuth_deg, elevation_deg):
    """F.1249 Annex 2 step by step, with bisection for equation 7. None if the satellite is never visible."""
    h, f, delta = altitude_km, 1 / 298.25, math.radians(lon - satellite_lon)
    zeta = math.atan((1 - f) ** 2 * math.tan(math.radians(abs(lat))))
    arc = math.acos(math.cos(zeta) * math.cos(delta))
    turn = math.degrees(math.acos(min(math.tan(zeta) / math.tan(arc), 1))) if math.cos(delta) > 0 else 0
    bearing = ((180 - turn, 180 + turn) if lat >= 0 else (turn, 360 - turn))[math.sin(delta) >= 0]
    true = math.degrees(
        math.atan((math.cos(arc) - (6378.14 * (1 - f * math.sin(zeta) ** 2) + h) / 42164) / math.sin(arc))
    )

    def strongest(e):
        a = 0.7885809 + 0.175963 * h + 0.025162 * h * h + e * (0.549056 + 0.0744484 * h + 0.010165 * h * h)
        return e - 1 / (a + e * e * (0.0187029 + 0.0143814 * h))

    def weakest(e):
        return e - 1 / (1.755698 + 0.313461 * h + e * (0.815022 + 0.109154 * h) + e * e * (0.0295668 + 0.0185682 * h))

    found = []
    for unbent, n, fall in ((strongest, 400e-6, 0.83), (weakest, 250e-6, 0.88)):
        low, high = -math.degrees(math.acos(6378 / (6378 + h) * (1 + n) / (1 + n * fall**h))), 91
        if unbent is strongest and true < unbent(low):
            return None
        for _ in range(40):
            low, high = ((low + high) / 2, high) if unbent((low + high) / 2) < true else (low, (low + high) / 2)
        found.append(low)
    e, b = math.radians(sorted([*found, elevation_deg])[1]), math.radians(elevation_deg)
    cosine = math.cos(b) * math.cos(e) * math.cos(math.radians(azimuth_deg - bearing)) + math.sin(b) * math.sin(e)
    return math.degrees(math.acos(min(cosine, 1)))
