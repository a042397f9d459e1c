import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsSettings
from qgis.gui import QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QFileDialog, QMainWindow, QMenu

from qgis_plugin.gui.dock import GeoituDock
from qgis_plugin.tests.driving import LEFT, press, view

ROOT = Path(__file__).parents[2]
ENVIRONMENT = os.environ.pop("GEOITU_ENVIRONMENT", str(ROOT / ".venv"))


class Interface:
    """QGIS makes its own interface only in the desktop program. This one holds the same real widgets."""

    def __init__(self):
        self.window, self.canvas, self.bar, self.menu = QMainWindow(), QgsMapCanvas(), QgsMessageBar(), QMenu()
        self.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self.window.setCentralWidget(self.canvas)
        self.window.resize(1100, 800)
        self.window.show()
        self.mainWindow, self.mapCanvas, self.messageBar = lambda: self.window, lambda: self.canvas, lambda: self.bar
        self.addDockWidget, self.removeDockWidget = self.window.addDockWidget, self.window.removeDockWidget
        self.addPluginToMenu = lambda _, action: self.menu.addAction(action)
        self.removePluginMenu = lambda _, action: self.menu.removeAction(action)


@pytest.fixture(scope="session")
def profiles(tmp_path_factory):
    return tmp_path_factory.mktemp("Zoë's profiles")


@pytest.fixture(scope="session", autouse=True)
def application(profiles):
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(profiles)
    os.environ["GDAL_PAM_ENABLED"] = "NO"  # no statistics files beside the sample data
    QgsApplication.setOrganizationName("QGIS")
    QgsApplication.setApplicationName("QGIS3")
    app = QgsApplication([], True, str(profiles / "profiles/default"))
    app.initQgis()
    sys.path.append(QgsApplication.pkgDataPath() + "/python/plugins")
    return app


@pytest.fixture
def iface():
    QgsSettings().setValue("geoitu/environment", ENVIRONMENT)
    interface = Interface()
    yield interface
    interface.canvas.stopRendering()
    interface.canvas.setLayers([])
    QgsProject.instance().clear()
    interface.window.close()


@pytest.fixture
def dem(iface):
    layer = QgsProject.instance().addMapLayer(QgsRasterLayer(str(ROOT / "sample_data/jacksboro.tif"), "terrain"))
    iface.canvas.setLayers([layer])
    iface.canvas.setExtent(layer.extent())
    return layer


@pytest.fixture(autouse=True)
def chosen_files(monkeypatch):
    """What the user picks in the next file dialogs. A real dialog would wait for ever."""
    paths = []
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(paths.pop(0)), ""))
    return paths


@pytest.fixture
def connection():
    """The name in QGIS of a PostGIS database of the test's own."""
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not programs:
        pytest.skip("needs PostgreSQL and PostGIS")
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def call(name, *arguments):
            line = [programs[-1].with_name(name), *arguments]
            subprocess.run(line, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        call("initdb", "-Ddata", "-Atrust", "-Utester", "-EUTF8", "--no-sync")
        call("pg_ctl", "start", "-Ddata", "-llog", f"-o-k {folder} -h ''")
        call("psql", "-h", folder, "-Utester", "-dpostgres", "-cCREATE EXTENSION postgis")
        for key, value in {"host": folder, "port": "5432", "database": "postgres", "username": "tester"}.items():
            QgsSettings().setValue(f"PostgreSQL/connections/licences/{key}", value)
        QgsSettings().setValue("PostgreSQL/connections/licences/saveUsername", "true")
        yield "licences"
        call("pg_ctl", "stop", "-Ddata", "-mimmediate")


@pytest.fixture
def canvas(iface):
    return iface.mapCanvas()


@pytest.fixture
def dock(iface, canvas, dem):
    dock = GeoituDock(iface)
    iface.mainWindow().addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
    iface.mainWindow().resize(1300, 800)
    iface.mainWindow().show()
    dock.show()
    QTest.qWait(20)
    view(canvas, dem, "EPSG:32616")
    QTest.mouseClick(dock.zone_panel.tool_button, LEFT)
    yield dock
    dock.shut_down()


@pytest.fixture
def duplex(dock, tmp_path, chosen_files):
    """The sites of a study of one link, whose ends each send and receive."""
    headers = "id,lat_a,lon_a,Height a (m),lat_b,lon_b,Height b (m),Frequency (MHz),Return frequency (MHz),receiver"
    (register := tmp_path / "link.csv").write_text(
        f"{headers}\nL,36.5508,-84.1125,30,36.5567,-84.2417,25,29400,27600,sub-a"
    )
    chosen_files += [register, tmp_path / "study.gpkg"]
    press(dock, dock.study_panel.open_button)
    press(dock, dock.study_panel.dialog.add_button)
    return dock.study_panel.sites.currentLayer()
