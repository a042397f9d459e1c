"""Between QGIS layers and the engine's files."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .source import SOURCE


def dem_options(layer: Any) -> list[str]:
    """The engine takes the layer's coordinate system only if the file declares none."""
    if layer is None or not layer.isValid():
        raise ValueError("Choose a terrain layer.")
    if layer.providerType() != "gdal":
        raise ValueError(f"The layer {layer.name()} is not a raster file. Export it as a GeoTIFF first.")
    source, crs = layer.source(), layer.crs()
    if QgsProviderRegistry.instance().decodeUri("gdal", source).get("openOptions"):
        source = source.split("|")[0]
    return [f"--dem={source}", *([f"--dem-crs={crs.toWkt()}"] if crs.isValid() else [])]


def plain_value(value: Any) -> Any:
    """An attribute as Python holds it: None for NULL."""
    if hasattr(value, "isNull") and value.isNull():
        return None
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime, QTime)) else value


def write_rows(path: str | Path, rows: list[dict[str, Any]]) -> None:
    with Path(path).open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({name: None for row in rows for name in row}))
        writer.writeheader()
        writer.writerows({name: plain_value(value) for name, value in row.items()} for row in rows)


def apply_style(layer: Any, name: str) -> None:
    """The style that the engine also stores in a GeoPackage."""
    layer.loadNamedStyle(str(SOURCE / "geoitu/io/styles" / f"{name}.qml"))
    layer.triggerRepaint()
