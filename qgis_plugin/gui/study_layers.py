"""The layers of a study in the project."""

from __future__ import annotations

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsGeometryGeneratorSymbolLayer,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProject,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)
from qgis.PyQt.QtGui import QColor

from ..common.layers import WGS84, apply_style, file_of, is_own_sites
from ..common.rows import feature_rows
from ..common.understood import table_of
from .overlay import BLUE


class Rows:
    """A layer's sites as they stand now, with unsaved edits, to be read in another thread."""

    def __init__(self, layer: Any, *, only_selected: bool = False) -> None:
        if layer is None:
            raise ValueError("Open a register, or choose a layer of sites.")
        if not layer.crs().isValid():
            raise ValueError(f"The layer {layer.name()} has no coordinate system. Set one in its properties.")
        self._source, self._names = QgsVectorLayerFeatureSource(layer), layer.fields().names()
        self._request = QgsFeatureRequest().setDestinationCrs(WGS84, QgsProject.instance().transformContext())
        if only_selected:
            self._request.setFilterFids(layer.selectedFeatureIds())

    def read(self) -> list[dict[str, Any]]:
        return feature_rows(self._source.getFeatures(self._request), self._names)


def rejected_on_opening(sites: Any) -> list[dict[str, Any]]:
    """A row for each that is still in Rejected rows. The engine rejects it again, so the results count it."""
    if not is_own_sites(sites):
        return []
    faults = defaultdict[Any, list[Any]](list)
    for fault in table_of(file_of(sites), "rejected"):
        faults[fault["row"], fault["site_id"]].append([fault["column"], fault["value"], fault["cause"]])
    return [{"id": site_id, "filled_in": json.dumps({"rejected": own})} for (_, site_id), own in faults.items()]


def shown(path: Path, table: str, title: str) -> Any:
    """The table's layer of this title, read again or else added. None if the file has no such table."""
    project, source = QgsProject.instance(), f"{path}|layername={table}"
    for layer in project.mapLayers().values():
        if layer.source() == source and layer.customProperty("geoitu/title") == title:
            layer.reload()
            layer.updateFields()
            break
    else:
        if not (layer := QgsVectorLayer(source, title, "ogr")).isValid():
            return None
        layer.setCustomProperty("geoitu/title", title)
        project.addMapLayer(layer, False)
        root = project.layerTreeRoot()
        points = [own for own in root.children() if own.name() in ("Sites", "Links")] if table != "sites" else []
        root.insertLayer(len(points), layer)
        if table == "zones":
            apply_style(layer, table)
    layer.triggerRepaint()
    return layer


def show_register(path: Path) -> Any:
    """Its links are drawn from the sites' own rows, so they follow every edit. Returns the sites."""
    shown(path, "rejected", "Rejected rows")
    links, sites = shown(path, "sites", "Links"), shown(path, "sites", "Sites")
    line = QgsGeometryGeneratorSymbolLayer.create(
        {"SymbolType": "Line", "geometryModifier": "make_line($geometry, make_point(far_lon, far_lat))"}
    )
    line.subSymbol().setColor(QColor(BLUE))
    line.subSymbol().setWidth(0.4)
    (symbol := QgsMarkerSymbol()).changeSymbolLayer(0, line)  # unlike the constructor, this takes ownership
    links.setReadOnly(True)  # an unsaved edit here would not show in Sites
    links.setRenderer(QgsSingleSymbolRenderer(symbol))
    return sites


def add_site(layer: Any, site: dict[str, Any]) -> None:
    feature = QgsFeature(layer.fields())
    for name, value in site.items():
        feature[name] = value
    to_layer = QgsCoordinateTransform(WGS84, layer.crs(), QgsProject.instance())
    feature.setGeometry(QgsGeometry.fromPointXY(to_layer.transform(QgsPointXY(site["lon"], site["lat"]))))
    (layer if layer.isEditable() else layer.dataProvider()).addFeature(feature)
    layer.triggerRepaint()
