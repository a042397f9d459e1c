"""A path's profile, which tells where the pointer is along it."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QEvent, QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from .overlay import BLUE

_TEXT_PX = 18


class ProfileView(QWidget):
    """`pointed` carries the place on the path, or None as the pointer leaves."""

    pointed = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._path: dict[str, list[Any]] = {}
        self._index: int | None = None
        self.setMouseTracking(True)
        self.setFixedHeight(150)

    def show_path(self, path: dict[str, list[Any]]) -> None:
        """That of `explain`, or nothing."""
        self._path, self._index = path, None
        self.setVisible(bool(path))
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._path:
            distances_km = self._path["distance_km"]
            wanted_km = distances_km[-1] * event.pos().x() / self.width()
            self._index = index = min(range(len(distances_km)), key=lambda i: abs(distances_km[i] - wanted_km))
            self.pointed.emit(QgsPointXY(self._path["lon"][index], self._path["lat"][index]))
            self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._index = None
        self.pointed.emit(None)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (path := self._path):
            return
        distances_km, ground_m, ray_m = path["distance_km"], path["ground_m"], path["ray_m"]
        lower_m, upper_m = ([ray + side * radius for ray, radius in zip(ray_m, path["fresnel_m"])] for side in (-1, 1))
        heights_m = [height for height in (*ground_m, *lower_m, *upper_m) if height is not None]
        low_m, high_m = min(heights_m) - 5, max(heights_m) + 5

        def line(own_m: list[Any]) -> list[QPointF]:
            """Unknown ground is left empty."""
            scale = (self.height() - _TEXT_PX) / (high_m - low_m)
            return [
                QPointF(self.width() * km / distances_km[-1], self.height() - scale * (0 if m is None else m - low_m))
                for km, m in zip(distances_km, own_m)
            ]

        painter, floor = QPainter(self), [QPointF(self.width(), self.height()), QPointF(0, self.height())]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        painter.setPen(Qt.PenStyle.NoPen)
        for colour, points in (("#cbbfa8", line(ground_m) + floor), ("#500072b2", line(lower_m) + line(upper_m)[::-1])):
            painter.setBrush(QColor(colour))
            painter.drawPolygon(QPolygonF(points))
        painter.setPen(QPen(QColor(BLUE), 1.2))
        painter.drawPolyline(QPolygonF(line(ray_m)))
        painter.setPen(QColor("black"))
        text = f"Receiver to terminal: {distances_km[-1]:.2f} km, {low_m:.0f} to {high_m:.0f} m"
        if (index := self._index) is not None:
            x = round(self.width() * distances_km[index] / distances_km[-1])
            painter.drawLine(x, _TEXT_PX, x, self.height())
            ground = "unknown" if ground_m[index] is None else f"{ground_m[index]:.0f} m"
            text = f"{distances_km[index]:.2f} km: ground {ground}, ray {ray_m[index]:.0f} m"
        painter.drawText(4, _TEXT_PX - 4, text)
