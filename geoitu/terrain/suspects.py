"""Rasters that are not what they seem: pictures, other units, and no-data that was never declared."""

import re
from typing import Any

import numpy as np
import pyproj
from rasterio.enums import ColorInterp

from geoitu._arrays import Array
from geoitu.errors import TerrainError
from geoitu.terrain.geodesy import HIGHEST_LAND_M

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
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
_DEEPEST_M, _ABSURD_M = -11_100, 40_000


class PictureError(TerrainError):
    """A raster holds an image, not heights."""

    def __init__(self, name: str, kind: str) -> None:
        super().__init__(name, kind)

    def __str__(self) -> str:
        override = "" if "colour" in self.args[1] else ". If it does hold heights, say so with `dem_units`"
        return f"{self.args[0]}: is {self.args[1]}, not a terrain model{override}"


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
    """A hillshade kept as floats: between 0 and 255, centred on level ground's grey, and far rougher than land."""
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


def undeclared_voids(values: Array, heights_m: Array, name: str) -> Array:
    """Where the stored values can only mean no data. Heights that are merely too high are refused."""
    if not ((values < -9000) | (values > 32_000) | (heights_m > HIGHEST_LAND_M) | (heights_m < _DEEPEST_M)).any():
        return np.zeros(values.shape, dtype=bool)
    voids = np.isin(values, _SENTINELS) | (heights_m < _DEEPEST_M) | (heights_m > _ABSURD_M)
    voids &= ~np.isnan(heights_m)
    if (too_high := (heights_m > HIGHEST_LAND_M + 150) & ~voids).any():
        raise TerrainError(
            f"{name}: holds a height of {heights_m[too_high].max():,.0f} m, above all land."
            " If its heights are in feet, pass `dem_units='ft'`; if that value means no data, declare it in the file"
        )
    return np.asarray(voids)
