"""The features under the pointer."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas

from ..common.layers import WGS84, pattern_options
from ..common.rows import feature_rows, place_names
from .picked import Picked

_SNAP_PX = 10
_LONGEST_LINK_DEG = 1.0
# Registers give the antennas of one mast slightly different places.
_SAME_MAST_DEG = 0.0005
_POINT, _LINE = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry

# A feature's layer, its row, and its place or its two ends
_Found = tuple[Any, dict[str, Any], list[QgsPointXY]]


def _layers(canvas: QgsMapCanvas, kind: Any) -> Iterator[Any]:
    """The visible ones that are no results. Of two layers of one table, the one with unsaved edits stands for both."""
    layers = [own for own in QgsProject.instance().mapLayers().values() if isinstance(own, QgsVectorLayer)]
    edited = {layer.source(): layer for layer in layers if layer.isModified() and layer.providerType() != "memory"}
    shown = [layer for layer in canvas.layers() if isinstance(layer, QgsVectorLayer) and layer.geometryType() == kind]
    for layer in dict.fromkeys(edited.get(layer.source(), layer) for layer in shown):
        if not {"site_id", "run_id", "fingerprint"} <= set(layer.fields().names()):
            yield layer


def _features(canvas: QgsMapCanvas, kind: Any, box: QgsRectangle) -> Iterator[_Found]:
    request = QgsFeatureRequest().setDestinationCrs(WGS84, QgsProject.instance().transformContext())
    for layer in _layers(canvas, kind):
        for feature in layer.getFeatures(request.setFilterRect(box)):
            (row,) = feature_rows([feature], layer.fields().names())
            points = [QgsPointXY(vertex) for vertex in feature.geometry().vertices()]
            if kind == _LINE and len(points) == 2:
                row = {name: value for name, value in row.items() if name not in place_names(row)}
                yield layer, {**row, "geometry": json.loads(QgsGeometry.fromPolylineXY(points).asJson())}, points
            elif kind == _POINT and len(points) == 1:
                yield layer, row, points


def _told_apart(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The engine refuses an id that is used twice, and the one refused might be the one that fails."""
    name, seen = next(name for name in rows[0] if name.lower() == "id"), Counter[Any]()
    for row in rows:
        seen[own := row[name]] += 1
        row[name] = own if seen[own] == 1 or own is None else f"{own} ({seen[own]})"
    return rows


def _to_map(canvas: QgsMapCanvas) -> QgsCoordinateTransform:
    return QgsCoordinateTransform(WGS84, canvas.mapSettings().destinationCrs(), QgsProject.instance())


def _nearest(canvas: QgsMapCanvas, point: QgsPointXY, found: Iterator[_Found]) -> Picked | None:
    """With all that its layer has at the same place, or between the same two."""
    to_map = _to_map(canvas)
    pointer, near = QgsGeometry.fromPointXY(to_map.transform(point)), []
    for layer, row, points in found:
        with suppress(QgsCsException):
            ends = [to_map.transform(end) for end in points]
            shape = QgsGeometry.fromPolylineXY(ends) if ends[1:] else QgsGeometry.fromPointXY(ends[0])
            near.append((shape.distance(pointer), layer, row, points))
    distance, chosen, _, places = min(near, key=lambda own: own[0], default=(math.inf, None, {}, []))
    if distance > _SNAP_PX * canvas.mapUnitsPerPixel():
        return None
    rows = [
        row
        for _, layer, row, points in near
        if layer is chosen and all(any(end.distance(own) < _SAME_MAST_DEG for own in points) for end in places)
    ]
    return Picked(_told_apart(rows), pattern_options(chosen), chosen)


def sites_at(canvas: QgsMapCanvas, point: QgsPointXY) -> Picked | None:
    to_map = _to_map(canvas)
    box = QgsRectangle(*[to_map.transform(point)] * 2).buffered(_SNAP_PX * canvas.mapUnitsPerPixel())
    try:
        box = QgsCoordinateTransform(to_map.destinationCrs(), WGS84, QgsProject.instance()).transformBoundingBox(box)
    except QgsCsException:
        return None
    return _nearest(canvas, point, _features(canvas, _POINT, box.buffered(_SAME_MAST_DEG)))


def links_at(canvas: QgsMapCanvas, point: QgsPointXY) -> Picked | None:
    """Lines of two points, and sites that have the fields far_lat and far_lon."""
    box = QgsRectangle(point, point).buffered(_LONGEST_LINK_DEG)

    def links() -> Iterator[_Found]:
        for layer, row, (place,) in _features(canvas, _POINT, box):
            with suppress(KeyError, TypeError, ValueError):  # it has no far end
                cells = {name.lower(): value for name, value in row.items()}
                yield layer, row, [place, QgsPointXY(float(cells["far_lon"]), float(cells["far_lat"]))]
        yield from _features(canvas, _LINE, box)

    return _nearest(canvas, point, links())
