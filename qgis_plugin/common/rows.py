"""Features as the rows of a register for the engine."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

_NOT_CELLS = ("lon", "lat", "fid", "run_id", "fingerprint")
_EXACT = ("lon", "lat")
# The engine reads these as a position too. But a table that has all of its exact names is one site a row,
# whatever else it has, and a layer must not become one by what is added here.
_INEXACT = ("lon_", "lat_")
_EITHER_MARK = re.compile(r"\d,\d{3}\b")


def plain_value(value: Any) -> Any:
    """An attribute as Python holds it: None for NULL."""
    if hasattr(value, "isNull") and value.isNull():
        return None
    if isinstance(value, bool):  # which newer QGIS makes of a text file's column of only 0 and 1
        return int(value)
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime, QTime)) else value


def place_names(names: Iterable[str]) -> tuple[str, str]:
    """Under which a row has its longitude and latitude, by its own names or its layer's."""
    return _EXACT if {name.lower() for name in names}.issuperset(_EXACT) else _INEXACT


def feature_rows(features: Iterable[Any], names: list[str]) -> list[dict[str, Any]]:
    """Of features in WGS 84. The position is the geometry's, never a field's."""
    rows, (lon, lat) = [], place_names(names)
    for feature in features:
        row = {n: plain_value(v) for n, v in zip(names, feature.attributes()) if n.lower() not in _NOT_CELLS}
        points = list(feature.geometry().vertices())
        row[lon], row[lat] = (points[0].x(), points[0].y()) if len(points) == 1 else (None, None)
        rows.append(row if any(name.lower() == "id" for name in row) else {**row, "id": feature.id()})
    return rows


def write_rows(stem: Path, rows: list[dict[str, Any]]) -> Path:
    """Returns the file. A line's row has its `geometry`, as GeoJSON does."""
    cells = (value for row in rows for name, value in row.items() if name != "filled_in" and isinstance(value, str))
    # In a CSV, the decimal points of our numbers would make the text 1,750 a thousand and more.
    if isinstance(rows[0].get("geometry"), dict) or any(map(_EITHER_MARK.search, cells)):
        return _write_typed(stem.with_suffix(".geojson"), rows)
    with (path := stem.with_suffix(".csv")).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def _write_typed(path: Path, rows: list[dict[str, Any]]) -> Path:
    features = []
    for row in map(dict, rows):
        shape = row.pop("geometry") if isinstance(row.get("geometry"), dict) else None
        features.append({"type": "Feature", "geometry": shape, "properties": row})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}, default=str), encoding="utf-8")
    return path
