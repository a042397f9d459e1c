"""Positions that are not latitudes and longitudes of WGS 84. A ValueError's text is the cause."""

import math
import re
from functools import lru_cache
from typing import Any

import pyproj

from geoitu.stations.validation import Cells, Fault
from geoitu.stores.crs import is_geographic, transformer_from

_NEAR_COLUMNS: dict[str, type] = {"easting": float, "northing": float, "utm_zone": str, "grid_reference": str}
GRID_COLUMNS = _NEAR_COLUMNS | {f"far_{name}": kind for name, kind in _NEAR_COLUMNS.items()}
# Any of these places a row, with its partner if it has one.
POSITION_COLUMNS = ("lat", "easting", "grid_reference")
# About 100 m
_SAME_PLACE_DEG = 0.001
_ZONE = r"(\d\d?) ?(NORTH|SOUTH|[C-HJ-NP-X])"
# The northings of latitude band S, 32° to 40° N
_BAND_S_M = (3_540_000, 4_435_000)
_SQUARES = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


def is_elsewhere(column_deg: Any, shape_deg: Any) -> Any:
    """Whether a row's latitude or longitude disagrees with its shape's. For numbers or arrays; False for NaN."""
    return abs((column_deg - shape_deg + 180) % 360 - 180) > _SAME_PLACE_DEG


@lru_cache(maxsize=256)
def _area_deg(crs: str) -> tuple[float, float, float, float]:
    area = pyproj.CRS(crs).area_of_use
    return area.bounds if area and area.west < area.east else (-180, -90, 180, 90)


def _lon_lat(x: float, y: float, crs: str) -> tuple[float, float]:
    lon, lat = transformer_from(crs).transform(x, y)
    west, south, east, north = _area_deg(crs)
    # Countries stretch a grid some way past its own area.
    if not (
        math.isfinite(lon)
        and abs((lon - (west + east) / 2 + 180) % 360 - 180) < (east - west) / 2 + 10
        and south - 2 < lat < north + 2
    ):
        raise ValueError(f"lies far outside the area of {crs}; are easting and northing swapped?")
    return lon, lat


def _utm_crs(zone: str, northing: float) -> str:
    """The letter is a hemisphere or a band of latitude. They disagree only on S."""
    # A hemisphere from a column of its own comes after a dash.
    zone = re.sub(r"[A-Z]?-([NS])[A-Z]*$", lambda end: "NORTH" if end[1] == "N" else "SOUTH", zone.upper()).rstrip("-")
    match = re.fullmatch(rf"(?:UTM ?)?(?:ZONE ?)?{_ZONE}", zone)
    if not match or not 1 <= int(match[1]) <= 60:
        raise ValueError("must be a zone with its hemisphere or band, such as 30N; or give `crs`")
    if match[2] == "S" and _BAND_S_M[0] < northing < _BAND_S_M[1]:
        raise ValueError(f"could be the southern hemisphere or band S; write {match[1]} south or {match[1]} north")
    is_south = match[2] in ("SOUTH", "S") or match[2] < "N"
    return f"EPSG:{(32700 if is_south else 32600) + int(match[1])}"


def _within_square(digits: str) -> tuple[int, int]:
    """Metres east and north to the middle of the square that a reference names."""
    if len(digits) not in (6, 8, 10):
        raise ValueError("must have 6, 8 or 10 digits, which place it to 100 m or better")
    half = len(digits) // 2
    return int(f"{digits[:half]}50"[:5]), int(f"{digits[half:]}50"[:5])


def _referenced(text: str) -> tuple[float, float]:
    """The longitude and latitude of a reference in UTM, the MGRS, or the British or Irish grid."""
    text = " ".join(text.upper().replace(",", " ").split())
    if match := re.fullmatch(rf"({_ZONE}) (\d{{6}}(?:\.\d+)?) ?M?E? (\d+(?:\.\d+)?) ?M?N?", text):
        return _lon_lat(float(match[4]), float(match[5]), _utm_crs(match[1], float(match[5])))
    if not (match := re.fullmatch(r"(\d\d?[A-Z]{3}|[HNOST][A-HJ-Z]|[A-HJ-Z])(\d+)", text.replace(" ", ""))):
        raise ValueError("must be a reference such as SP 34347 44747, 30UXC0274373222 or 30N 602743 5773222")
    square, (east_m, north_m) = match[1], _within_square(match[2])
    if square[0].isdigit():
        import mgrs

        try:
            lat, lon = mgrs.MGRS().toLatLon(f"{square:0>5}{east_m:05}{north_m:05}")
        except mgrs.core.MGRSError:
            raise ValueError("is not a square of the MGRS") from None
        return lon, lat
    # Each letter is one of five by five squares, from the north-west.
    row, col = divmod(_SQUARES.index(square[-1]), 5)
    east_m, north_m = east_m + 100_000 * col, north_m + 100_000 * (4 - row)
    if len(square) == 1:
        return _lon_lat(east_m, north_m, "EPSG:29903")  # the Irish Grid
    row, col = divmod(_SQUARES.index(square[0]), 5)
    return _lon_lat(east_m + 500_000 * (col - 2), north_m + 500_000 * (3 - row), "EPSG:27700")


def to_wgs84(cells: Cells, crs: str | None, zone: str | None) -> list[Fault]:
    """Replace a row's grid cells with `lat` and `lon`, near and far. `zone` is the UTM zone of the whole row."""
    faults = []
    for far in ("", "far_"):
        easting, northing, end_zone, reference = (cells.pop(far + name, None) for name in _NEAR_COLUMNS)
        lon, lat = cells.get(f"{far}lon"), cells.get(f"{far}lat")
        zone = end_zone or zone
        blamed = "easting"
        try:
            if isinstance(easting, float) and isinstance(northing, float):
                blamed = "utm_zone" if zone and not crs else "easting"
                lon, lat = _lon_lat(easting, northing, crs or _utm_crs(zone or "", northing))
            elif reference:
                blamed = "grid_reference"
                lon, lat = _referenced(reference)
            elif crs and isinstance(lon, float) and isinstance(lat, float) and is_geographic(crs):
                lon, lat = transformer_from(crs).transform(lon, lat)
            else:
                continue
            cells[f"{far}lon"], cells[f"{far}lat"] = lon, lat
        except ValueError as error:
            faults.append((far + blamed, str(error)))
    return faults
