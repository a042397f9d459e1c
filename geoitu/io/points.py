"""Plain positions, from a table or a point layer."""

from pathlib import Path

import numpy as np

from geoitu._arrays import Array
from geoitu._limits import check_limits
from geoitu.errors import InputError, Problem, RangeError, RegisterError
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.mapping import Layout
from geoitu.io.registers.records import read_sheet


def read_points(path: Path) -> Array:
    """Rows of longitude and latitude."""
    sheet = read_sheet(path, Vocabulary({"lat": float, "lon": float}), Layout())
    points, problems = [], []
    for entry in sheet.entries:
        cells = entry.cells[""]
        if entry.shape is not None and entry.shape.geom_type == "Point":
            cells = {"lon": entry.shape.x, "lat": entry.shape.y}
        faults = {name: "is missing" for name in ("lat", "lon") if name not in cells}
        faults |= {column: cause for (_, column), cause in entry.faults.items()}
        try:
            check_limits(lat=cells.get("lat"), lon=cells.get("lon"))
        except RangeError as error:
            faults[error.name] = error.cause
        problems += [Problem(entry.row, None, name, sheet.typed(entry, "", name), why) for name, why in faults.items()]
        points.append((cells.get("lon"), cells.get("lat")))
    if problems:
        raise RegisterError(str(path), problems)
    if not points:
        raise InputError(f"{path}: holds no points")
    return np.array(points, dtype=float)
