"""Rasters that are not what they seem: pictures, other units, and no-data that was never declared."""

import re
from typing import Any

import numpy as np
import pyproj
from rasterio.enums import ColorInterp

from geoitu._arrays import Array
from geoitu.errors import PictureError, TerrainError
from geoitu.terrain.geodesy import HIGHEST_LAND_M

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "dm": 0.1, "cm": 0.01}
_UNIT_NAMES = (
    (r"m|met(er|re)s?", 1.0),
    (r"ft|f(oo|ee)t|international[ _]f(oo|ee)t", METRES_PER_UNIT["ft"]),
    (r"us[ _-]?(survey[ _])?f(oo|ee)?t|f(oo|ee)?t[ _]?us", METRES_PER_UNIT["us-ft"]),
    (r"dm|decimet(er|re)s?", 0.1),
    (r"cm|centimet(er|re)s?", 0.01),
    (r"mm|millimet(er|re)s?", 0.001),
)
_COLOURS = {ColorInterp.red, ColorInterp.green, ColorInterp.blue, ColorInterp.palette}
_SENTINELS = (-32768, -32767, -9999, 32767, 65535)
DEEPEST_M, _ABSURD_M = -11_100, 40_000
_SLOPE_NAME = re.compile(r"(?<![a-z])(slope|slp)(?![a-z])[^/\\]*$", re.IGNORECASE)
# Over 20 m or more, even the highest ranges have few slopes this steep.
_BASELINE_M, _STEEP_SLOPE = 20.0, 1.5


def declared_metres_per_unit(dataset: Any, crs: pyproj.CRS) -> float | None:
    """From the band's unit, else the coordinate system's vertical axis. Negative for depths."""
    vertical = next((axis for axis in crs.axis_info if axis.direction in ("up", "down")), None)
    sign = -1 if vertical and vertical.direction == "down" else 1
    for pattern, metres in _UNIT_NAMES:
        if re.fullmatch(pattern, (dataset.units[0] or "").strip().lower()):
            return sign * metres
    return sign * vertical.unit_conversion_factor if vertical else None


def refuse_picture(dataset: Any, name: str, has_unit: bool) -> None:
    is_bytes = dataset.dtypes[0] == "uint8"
    if _COLOURS & set(dataset.colorinterp) or (is_bytes and dataset.count >= 3):
        raise PictureError(name, "a colour image")
    if not has_unit and ((is_bytes and dataset.scales[0] == 1) or "hillshade" in re.split(r"[/\\]", name)[-1].lower()):
        raise PictureError(name, "a hillshade or another grey image")


def refuse_shading(values: Array, name: str) -> None:
    """Refuse a hillshade kept as floats: 0 to 255, centred on level ground's grey, and far rougher than land."""
    if min(values.shape) < 64 or not (
        np.fmin.reduce(values, axis=None) >= 0 and np.fmax.reduce(values, axis=None) <= 255
    ):
        return
    steps = np.abs(np.diff(values))
    known, steps = values[~np.isnan(values)], steps[~np.isnan(steps)]
    if (
        len(steps) > 2000
        and known.std() > 10
        and 110 < np.median(known) < 200
        and np.median(steps) > 0.15 * known.std()
    ):
        raise PictureError(name, "by its values a hillshade")


def derived_kind(windows: list[Array], name: str) -> str | None:
    """What a raster is, if its values alone show that it was derived from heights."""
    if not windows or any(np.fmax.reduce(window, axis=None) > 360 for window in windows):
        return None
    values = np.concatenate([window[~np.isnan(window)] for window in windows])
    if len(values) < 1000 or values.min() < -1:
        return None
    highest = values.max()
    if _SLOPE_NAME.search(name) and values.min() >= 0 and highest <= 90:
        return "by its name and values a map of slope"
    # The top of the scale: 1 for a hillshade, and a turn in radians or degrees for an aspect
    full_scale = next((top for top in (1, 2 * np.pi, 360) if 0.7 * top < highest <= 1.0001 * top), None)
    if full_scale is None:
        return None
    steps = np.concatenate([np.abs(np.diff(window)).ravel() for window in windows])
    steps = steps[~np.isnan(steps)]
    if not len(steps):
        return None
    if full_scale == 1:
        is_rough = values.min() >= 0 and values.std() > 0.04 and np.median(steps) > 0.1 * values.std()
        return "by its values a hillshade" if is_rough and 0.4 < np.median(values) < 0.8 else None
    # An aspect takes every bearing, and leaps a whole turn wherever the ground faces north.
    faces_all_ways = np.histogram(values, 4, (0, full_scale))[0].min() > 0.03 * len(values)
    is_aspect = highest > 0.98 * full_scale and faces_all_ways and (steps > 0.75 * full_scale).mean() > 0.005
    return "by its values a map of aspect" if is_aspect else None


def is_too_steep(windows_m: list[Array], cell_m: float) -> bool:
    """Whether much of the land is steeper than rock can stand, as when heights are in a smaller unit."""
    apart = max(round(_BASELINE_M / cell_m), 1)
    steep = count = 0
    for window_m in windows_m:
        corners_m = window_m[:-apart:4, :-apart:4], window_m[apart::4, :-apart:4], window_m[:-apart:4, apart::4]
        on_land = np.minimum.reduce(corners_m) > 0  # a collar's rim is no slope
        here_m, below_m, beside_m = (corner_m[on_land] for corner_m in corners_m)
        steep += int((np.hypot(below_m - here_m, beside_m - here_m) > _STEEP_SLOPE * apart * cell_m).sum())
        count += len(here_m)
    most_share = 0.1 if cell_m < 60 else 0.04  # coarse cells smooth real cliffs away
    return count >= 50 and steep > most_share * count


def refuse_map_in_feet(crs: pyproj.CRS, name: str) -> None:
    """Refuse a map in feet. Such maps come with heights in feet and in metres, and the values do not tell which."""
    unit = crs.axis_info[0].unit_name.lower()
    if re.search("foot|feet", unit):
        feet = "us-ft" if "us" in unit else "ft"
        raise TerrainError(
            f"{name}: is mapped in feet, and does not say what its heights are in."
            f" Pass `dem_units='{feet}'`, as is likely, or `dem_units='m'`"
        )


def undeclared_voids(values: Array, heights_m: Array) -> Array:
    """Where the stored values can only mean no data."""
    if not ((values < -9000) | (values > 32_000) | (heights_m > HIGHEST_LAND_M) | (heights_m < DEEPEST_M)).any():
        return np.zeros(values.shape, dtype=bool)
    absurd = heights_m > _ABSURD_M
    if len(np.unique(heights_m[absurd & (heights_m < 1e7)])) > 8:  # no marker, but heights in a small unit
        absurd &= heights_m >= 1e7
    return np.asarray((np.isin(values, _SENTINELS) | (heights_m < DEEPEST_M) | absurd) & ~np.isnan(heights_m))


def refuse_too_high(heights_m: Array, name: str) -> None:
    if (highest_m := np.fmax.reduce(heights_m, axis=None)) > HIGHEST_LAND_M + 150:
        raise TerrainError(
            f"{name}: holds a height of {highest_m:,.0f} m, above all land. If its heights are not in metres, pass"
            " `dem_units='ft'`, `dem_units='dm'` or `dem_units='cm'`;"
            " if that value means no data, declare it in the file"
        )
