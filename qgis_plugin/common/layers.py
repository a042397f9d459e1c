"""Between QGIS layers and the engine's files."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsProviderRegistry
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtXml import QDomDocument

from .source import STYLES, ZONES_TEMPLATES

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")
_NOT_CELLS = ("lon", "lat", "fid", "run_id", "fingerprint")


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


def pattern_options(layer: Any) -> list[str]:
    """Where the pattern files lie that a layer of sites names."""
    folder = layer.customProperty("geoitu/patterns") or QgsProject.instance().homePath()
    return [f"--patterns={folder}"] if folder else []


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


def feature_rows(features: Iterable[Any], names: list[str]) -> list[dict[str, Any]]:
    """Of features in WGS 84. The position is the geometry's, never a field's."""
    rows = []
    for feature in features:
        row = {n: plain_value(v) for n, v in zip(names, feature.attributes()) if n.lower() not in _NOT_CELLS}
        points = list(feature.geometry().vertices())
        row["lon"], row["lat"] = (points[0].x(), points[0].y()) if len(points) == 1 else (None, None)
        rows.append(row if any(name.lower() == "id" for name in row) else {**row, "id": feature.id()})
    return rows


def refuse_own_sites(layer: Any, output: str) -> None:
    """A run writes a table of sites into its output, and would drop from it the rows that it was not given."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    is_same = parts.get("path") and Path(parts["path"]).resolve() == Path(output).resolve()
    if is_same and (parts.get("layerName") or "sites") == "sites":
        raise ValueError(f"{output} holds the layer {layer.name()} itself. Choose another file for the results.")


def _zones_style(layer: Any) -> str:
    levels_db = sorted(level for level in layer.uniqueValues(layer.fields().indexOf("excess_db")) if level)
    return ZONES_TEMPLATES[min(len(levels_db), len(ZONES_TEMPLATES) - 1)].format(*levels_db)


def apply_style(layer: Any, name: str) -> None:
    """The style that the engine also stores in a GeoPackage."""
    (style := QDomDocument()).setContent(_zones_style(layer) if name == "zones" else STYLES[name])
    layer.importNamedStyle(style)
    layer.triggerRepaint()
