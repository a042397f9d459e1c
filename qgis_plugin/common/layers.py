"""Between QGIS layers and the engine's files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsProviderRegistry
from qgis.PyQt.QtXml import QDomDocument

from .source import STYLES, ZONES_TEMPLATES

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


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


def is_own_sites(layer: Any) -> bool:
    """Whether it is the table `sites` of a GeoPackage that the engine wrote."""
    names = layer.fields().names() if layer.providerType() == "ogr" else []
    return {"filled_in", "run_id"} <= set(names) and file_of(layer).suffix.lower() == ".gpkg"


def file_of(layer: Any) -> Path:
    return Path(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or "")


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
