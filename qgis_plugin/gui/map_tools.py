"""Turns clicks and drags on a map in any CRS into WGS 84 positions and true azimuths."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal

from ..common.layers import WGS84, feature_rows
from .overlay import Overlay

_DRAG_PX = 6
_SNAP_PX = 10
_LONGEST_LINK_DEG = 1.0
_OFF_EARTH = "That point has no latitude and longitude. Check the project's CRS."


def _ellipsoid() -> QgsDistanceArea:
    ellipsoid = QgsDistanceArea()
    ellipsoid.setSourceCrs(WGS84, QgsProject.instance().transformContext())
    ellipsoid.setEllipsoid("WGS84")
    return ellipsoid


def point_toward(start: QgsPointXY, azimuth_deg: float, distance_m: float) -> QgsPointXY:
    return _ellipsoid().computeSpheroidProject(start, distance_m, math.radians(azimuth_deg))


def _to_wgs84(point: QgsPointXY, crs: QgsCoordinateReferenceSystem) -> QgsPointXY | None:
    if not crs.isValid():
        return None
    try:
        point = QgsCoordinateTransform(crs, WGS84, QgsProject.instance()).transform(point)
    except QgsCsException:
        return None
    return point if abs(point.y()) <= 90 and math.isfinite(point.x()) else None


class _Tool(QgsMapTool):
    refused = pyqtSignal(str)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def _position(self, event: QgsMapMouseEvent) -> QgsPointXY | None:
        return _to_wgs84(event.mapPoint(), self.canvas().mapSettings().destinationCrs())


class AimTool(_Tool):
    """Press to place, drag to aim. `placed` carries the point, and the azimuth in degrees or None for a click."""

    placed = pyqtSignal(object, object)
    # The two ends of a drag; for a click, the second is None.
    spanned = pyqtSignal(object, object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.overlay = Overlay(canvas)
        self._start: QgsPointXY | None = None
        self._start_px = QPoint()

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._start, self._start_px = self._position(event), event.pixelPoint()
            if self._start is None:
                self.refused.emit(_OFF_EARTH)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._start is None:
            return
        self.overlay.clear()
        self.overlay.add_site(self._start)
        end = self._position(event)
        if end is not None:
            self.overlay.add_line(self._start, end)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self._start is None or event.button() != Qt.MouseButton.LeftButton:
            return
        start, end, self._start = self._start, self._position(event), None
        self.overlay.clear()
        dragged = end is not None and (event.pixelPoint() - self._start_px).manhattanLength() >= _DRAG_PX
        # On the ellipsoid, because up on the map is not true north.
        self.placed.emit(start, math.degrees(_ellipsoid().bearing(start, end)) % 360 if dragged else None)
        self.spanned.emit(start, end if dragged else None)

    def deactivate(self) -> None:
        self._start = None
        self.overlay.clear()
        super().deactivate()


class PointTool(_Tool):
    clicked = pyqtSignal(object)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            point = self._position(event)
            self.refused.emit(_OFF_EARTH) if point is None else self.clicked.emit(point)


def link_at(canvas: QgsMapCanvas, point: QgsPointXY) -> dict[str, Any] | None:
    """The row of the nearest site, in a visible layer, whose line to its far end passes under the pointer."""
    context = QgsProject.instance().transformContext()
    to_map = QgsCoordinateTransform(WGS84, canvas.mapSettings().destinationCrs(), context)
    request = QgsFeatureRequest().setDestinationCrs(WGS84, context)
    request.setFilterRect(QgsRectangle(point, point).buffered(_LONGEST_LINK_DEG))
    found, least = None, (_SNAP_PX * canvas.mapUnitsPerPixel()) ** 2
    for layer in canvas.layers():
        names = layer.fields().names() if isinstance(layer, QgsVectorLayer) else []
        for row in feature_rows(layer.getFeatures(request), names) if {"far_lat", "far_lon"} <= set(names) else ():
            with suppress(TypeError, ValueError, QgsCsException):  # it has no far end
                ends = (QgsPointXY(float(row[f"{end}lon"]), float(row[f"{end}lat"])) for end in ("", "far_"))
                line = QgsGeometry.fromPolylineXY([to_map.transform(end) for end in ends])
                if 0 <= (squared := line.closestSegmentWithContext(to_map.transform(point))[0]) < least:
                    found, least = row, squared
    return found


class PickTool(_Tool):
    """`picked` carries the point, and the attributes of the point feature that it snapped to, if any."""

    picked = pyqtSignal(object, object)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        point, attributes = self._snap(event.mapPoint()) or (self._position(event), {})
        if point is None:
            self.refused.emit(_OFF_EARTH)
        else:
            self.picked.emit(point, attributes)

    def _snap(self, click: QgsPointXY) -> tuple[QgsPointXY | None, dict[str, Any]] | None:
        reach = _SNAP_PX * self.canvas().mapUnitsPerPixel()
        box = QgsRectangle(click.x() - reach, click.y() - reach, click.x() + reach, click.y() + reach)
        map_crs = self.canvas().mapSettings().destinationCrs()
        request = QgsFeatureRequest().setDestinationCrs(map_crs, QgsProject.instance().transformContext())
        request.setFilterRect(box)
        near = [
            (QgsPointXY(vertex), feature)
            for layer in self.canvas().layers()
            if isinstance(layer, QgsVectorLayer) and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
            for feature in layer.getFeatures(request)
            for vertex in feature.geometry().vertices()
            if box.contains(QgsPointXY(vertex))
        ]
        if not near:
            return None
        point, feature = min(near, key=lambda found: found[0].sqrDist(click))
        return _to_wgs84(point, map_crs), _filled_attributes(feature)


def _filled_attributes(feature: QgsFeature) -> dict[str, Any]:
    # The test of type drops NULL, which is a QVariant under Qt 5 and None under Qt 6.
    values = {name.lower(): feature[name] for name in feature.fields().names()}
    return {name: value for name, value in values.items() if isinstance(value, (str, int, float)) and value != ""}
