"""Turns clicks and drags on a map in any CRS into WGS 84 positions and true azimuths."""

from __future__ import annotations

import math

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDistanceArea,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal

from ..common.layers import WGS84
from .overlay import Overlay

_DRAG_PX = 6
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
