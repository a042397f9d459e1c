"""Buildings, from a vector layer or a table."""

import os
from pathlib import Path

import shapely

from geoitu.errors import InputError, Problem, RangeError, RegisterError
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import Entry, read_sheet
from geoitu.stations.obstacle import Building

_SIZES = ("height_m", "width_m", "ground_elevation_m")
_COLUMNS: dict[str, type] = {"id": str} | dict.fromkeys(("lat", "lon", *_SIZES), float)


def _buildings(entry: Entry) -> list[Building]:
    cells = entry.cells[""]
    shape = shapely.Point(cells["lon"], cells["lat"]) if entry.shape is None else entry.shape
    sizes = {name: cells[name] for name in _SIZES if name in cells}
    return [Building(id=cells.get("id", str(entry.row)), geometry=part, **sizes) for part in shapely.get_parts(shape)]


def read_obstacles(path: str | os.PathLike[str]) -> list[Building]:
    """Footprints with `height_m`, or points or rows of `lat` and `lon` that also have `width_m`."""
    sheet = read_sheet(Path(path), Vocabulary(_COLUMNS), Layout())
    buildings: list[Building] = []
    problems: list[Problem] = []
    for entry in sheet.entries:
        needed = ("lat", "lon", "height_m") if entry.shape is None else ("height_m",)
        faults = {name: "is missing" for name in needed if name not in entry.cells[""]}
        faults |= {column: cause for (_, column), cause in entry.faults.items()}
        try:
            buildings += [] if faults else _buildings(entry)
        except RangeError as error:
            faults[error.name] = error.cause
        except InputError as error:
            faults["building"] = str(error)
        problems += [Problem(entry.row, None, name, sheet.typed(entry, "", name), why) for name, why in faults.items()]
    if problems:
        raise RegisterError(str(path), problems)
    if not buildings:
        raise InputError(f"{path}: holds no buildings")
    return buildings
