"""Time from a click on the map to the painted zone, on the sample terrain with a warm engine.

Run it with QGIS's Python: /usr/bin/python3 benchmarks/qgis_click.py
"""

from __future__ import annotations

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

from qgis.core import QgsApplication, QgsProject, QgsRasterLayer, QgsSettings
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QMainWindow

ROOT = Path(__file__).resolve().parents[1]
TARGET_S = 0.5
# Across the middle of the map, as fractions of its width and height.
CLICKS = [(x, y) for x in (0.3, 0.4, 0.5, 0.6, 0.7) for y in (0.3, 0.45, 0.6, 0.75)]


def wait_until_idle(dock) -> None:
    loop = QEventLoop()
    dock.runner.busy_changed.connect(loop.quit)
    while dock.runner.busy:
        loop.exec()
    if dock.problem.text():
        raise RuntimeError(dock.problem.text())


def time_clicks() -> list[float]:
    from qgis_plugin.gui.dock import GeoituDock

    QgsSettings().setValue("geoitu/environment", str(ROOT / ".venv"))
    dem = QgsProject.instance().addMapLayer(QgsRasterLayer(str(ROOT / "sample_data" / "jacksboro.tif"), "terrain"))
    window, canvas = QMainWindow(), QgsMapCanvas()
    window.setCentralWidget(canvas)
    dock = GeoituDock(SimpleNamespace(mainWindow=lambda: window, mapCanvas=lambda: canvas))
    window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
    window.resize(1300, 800)
    window.show()
    canvas.setDestinationCrs(dem.crs())
    canvas.setLayers([dem])
    canvas.setExtent(dem.extent())
    dock.zone_panel.set_tool_active(True)
    times_s = []
    try:
        wait_until_idle(dock)
        for x, y in CLICKS:
            position = QPoint(round(x * canvas.width()), round(y * canvas.height()))
            start_s = time.perf_counter()
            QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=position)
            wait_until_idle(dock)
            canvas.viewport().repaint()
            times_s.append(time.perf_counter() - start_s)
            if dock.zone_panel.zone is None:
                raise RuntimeError("No zone was drawn.")
    finally:
        dock.shut_down()
        QgsProject.instance().clear()
    return times_s


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    sys.path.insert(0, str(ROOT))
    with tempfile.TemporaryDirectory() as profile:
        # Leaves the user's own settings alone.
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = os.environ["XDG_CONFIG_HOME"] = profile
        application = QgsApplication([], True)
        application.initQgis()
        first_s, *rest_s = time_clicks()
        application.exitQgis()
    print(f"Click to drawn zone, hub-1 and leosat-1 (target: under {TARGET_S} s)")
    print(f"first click: {first_s:.3f} s")
    print(f"next {len(rest_s)}: median {statistics.median(rest_s):.3f} s, slowest {max(rest_s):.3f} s")


if __name__ == "__main__":
    main()
