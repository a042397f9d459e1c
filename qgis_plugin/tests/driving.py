"""The dock, driven by mouse events on a real canvas, with a real engine."""

import time

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from qgis_plugin.common.layers import WGS84

KNOLL = QgsPointXY(-84.145, 36.585)
TOWN = QgsPointXY(-84.185, 36.601)
LEFT = Qt.MouseButton.LeftButton


def settle(dock):
    deadline_s = time.monotonic() + 300
    while dock.runner.busy:
        assert time.monotonic() < deadline_s, "the engine never answered"
        QTest.qWait(5)


def view(canvas, dem, crs):
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(dem, dem.extent()))


def pixel(canvas, point):
    to_map = QgsCoordinateTransform(WGS84, canvas.mapSettings().destinationCrs(), QgsProject.instance())
    found = canvas.getCoordinateTransform().transform(to_map.transform(point))
    return QPoint(round(found.x()), round(found.y()))


def click(canvas, point):
    QTest.mouseClick(canvas.viewport(), LEFT, pos=pixel(canvas, point))


def press(dock, button):
    QTest.mouseClick(button, LEFT)
    settle(dock)
    assert dock.problem.text() == ""


def excluded_km2(dock):
    settle(dock)
    assert dock.problem.text() == ""
    return sum(row["area_km2"] for row in dock.zone_panel.zone.features if row["status"] == "excluded")
