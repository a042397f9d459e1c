"""Buildings, from a vector layer or a table."""

from collections.abc import Iterable, Mapping
from typing import Any

import shapely

from geoitu.inputs.kinds import is_path, wrong_type
from geoitu.inputs.registers.features import read_features
from geoitu.options.option import TableSource, is_frame
from geoitu.stations.obstacle import Building

_SIZES = ("height_m", "width_m", "ground_elevation_m")
_COLUMNS: dict[str, type] = {"id": str} | dict.fromkeys(_SIZES, float)


def _buildings(shape: shapely.Geometry, cells: dict[str, Any]) -> list[Building]:
    sizes = {name: cells[name] for name in _SIZES if name in cells}
    return [Building(id=cells["id"], geometry=part, **sizes) for part in shapely.get_parts(shape)]


def _given_buildings(source: object) -> list[Building]:
    accepted = "the name of a file, a DataFrame, a GeoDataFrame or a list of `Building`"
    if not isinstance(source, Iterable) or isinstance(source, Mapping | Building):
        raise wrong_type(source, "obstacles", accepted)
    buildings = list(source)
    if not all(isinstance(building, Building) for building in buildings):
        raise wrong_type(source, "obstacles", accepted)
    return buildings


def read_obstacles(path: "TableSource | Iterable[Building]") -> list[Building]:
    """Read buildings from a vector layer, a table or a data frame. A list of `Building` is returned as it is.

    Parameters
    ----------
    path
        Footprints with `height_m`, or points or rows of `lat` and `lon` that also have `width_m`.
    """
    if not is_path(path) and not is_frame(path):
        return _given_buildings(path)
    rows = read_features(path, "building", _buildings, columns=_COLUMNS, needed=["height_m"])
    return [building for parts in rows for building in parts]
