"""Shapes drawn over the map, which belong to no layer."""

from __future__ import annotations

from qgis.core import QgsCsException, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..common.layers import WGS84

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
VERMILION = "#d55e00"
BLUE = "#0072b2"
YELLOW = "#f0e442"


class Overlay:
    """A group of rubber bands. Shapes are held in WGS 84, so that they follow a change of the map's CRS."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self.shapes: list[tuple[QgsRubberBand, QgsGeometry]] = []
        self._canvas = canvas
        canvas.destinationCrsChanged.connect(self._reproject)

    def add_excluded(self, area: QgsGeometry, *, is_filled: bool = True) -> None:
        fill = QColor(VERMILION)
        fill.setAlpha(120 * is_filled)
        self._add(area, QColor(VERMILION), fill, 1)

    def add_unassessed(self, area: QgsGeometry) -> None:
        self._add(area, QColor(BLUE), QColor(BLUE), 1).setBrushStyle(Qt.BrushStyle.BDiagPattern)

    def add_line(self, start: QgsPointXY, end: QgsPointXY) -> None:
        line = QgsGeometry.fromPolylineXY([start, end])
        self._add(line, QColor(BLUE), QColor(BLUE), 2).setSecondaryStrokeColor(QColor("white"))

    def add_site(self, point: QgsPointXY) -> None:
        self._add_marker(point, QgsRubberBand.IconType.ICON_CIRCLE, "white", BLUE, 12)

    def add_obstacle(self, point: QgsPointXY) -> None:
        self._add_marker(point, QgsRubberBand.IconType.ICON_FULL_DIAMOND, "black", YELLOW, 16)

    def clear(self) -> None:
        for band, _ in self.shapes:
            self._canvas.scene().removeItem(band)
        self.shapes = []

    def shut_down(self) -> None:
        self.clear()
        self._canvas.destinationCrsChanged.disconnect(self._reproject)

    def _add_marker(self, point: QgsPointXY, icon: int, stroke: str, fill: str, size_px: int) -> None:
        band = self._add(QgsGeometry.fromPointXY(point), QColor(stroke), QColor(fill), 2)
        band.setIcon(icon)
        band.setIconSize(size_px)

    def _add(self, geometry: QgsGeometry, stroke: QColor, fill: QColor, width_px: int) -> QgsRubberBand:
        band = QgsRubberBand(self._canvas, geometry.type())
        band.setStrokeColor(stroke)
        band.setFillColor(fill)
        band.setWidth(width_px)
        # Points over lines over areas, whichever came last.
        band.setZValue(10 - int(geometry.type()))
        self.shapes.append((band, geometry))
        _place(band, geometry)
        return band

    def _reproject(self) -> None:
        for band, geometry in self.shapes:
            _place(band, geometry)


def _place(band: QgsRubberBand, geometry: QgsGeometry) -> None:
    try:
        band.setToGeometry(geometry, WGS84)
    except QgsCsException:  # The map's projection does not reach this ground.
        band.reset(geometry.type())
