"""Buildings, from a vector layer or a table."""

import os
from typing import Any

import shapely

from geoitu.inputs.registers.features import read_features
from geoitu.stations.obstacle import Building

_SIZES = ("height_m", "width_m", "ground_elevation_m")
_COLUMNS: dict[str, type] = {"id": str} | dict.fromkeys(_SIZES, float)


def _buildings(shape: shapely.Geometry, cells: dict[str, Any]) -> list[Building]:
    sizes = {name: cells[name] for name in _SIZES if name in cells}
    return [Building(id=cells["id"], geometry=part, **sizes) for part in shapely.get_parts(shape)]


def read_obstacles(path: str | os.PathLike[str]) -> list[Building]:
    """Read buildings from a vector layer or a table.

    Parameters
    ----------
    path
        Footprints with `height_m`, or points or rows of `lat` and `lon` that also have `width_m`.
    """
    rows = read_features(path, "building", _buildings, columns=_COLUMNS, needed=["height_m"])
    return [building for parts in rows for building in parts]
