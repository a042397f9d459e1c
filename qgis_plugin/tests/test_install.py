import importlib
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QEventLoop, Qt
from qgis.PyQt.QtTest import QTest

from qgis_plugin.engine import environment

ROOT = Path(__file__).parents[2]
# Debian 12 wraps the program in a script that passes it an option which it does not know.
QGIS_PROCESS = shutil.which(f"{shutil.which('qgis_process')}.bin") or "qgis_process"


def test_the_zip_installs_its_engine_and_gives_the_command_lines_zones(iface, profiles, tmp_path, monkeypatch):
    checkout_python, plugins = (
        environment.engine_python(),
        Path(QgsApplication.qgisSettingsDirPath()) / "python/plugins",
    )
    assert profiles in plugins.parents
    subprocess.run([sys.executable, ROOT / "tools/build_plugin.py", tmp_path], check=True)
    with zipfile.ZipFile(tmp_path / "geoitu_qgis.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"geoitu_qgis"}
        assert not [name for name in archive.namelist() if name.endswith((".pyc", ".so"))]
        archive.extractall(plugins)

    monkeypatch.syspath_prepend(plugins)
    monkeypatch.setenv("PROJ_DATA", os.environ.get("PROJ_DATA", "/usr/share/proj"))  # as QGIS's launchers set it
    dialog, loop, errors = importlib.import_module("geoitu_qgis.engine.setup_dialog").SetupDialog(), QEventLoop(), []
    dialog.ended.connect(lambda error: (errors.append(error), loop.quit()))
    QTest.mouseClick(dialog.button, Qt.MouseButton.LeftButton)
    loop.exec()
    assert errors == [""], dialog.log.toPlainText()
    assert profiles in environment.engine_python().parents
    with environment.start([str(environment.engine_python()), "-c", "import psycopg"]) as probe:
        assert probe.stdout.read() == ""

    dem, links = ROOT / "sample_data/jacksboro.tif", ROOT / "sample_data/jacksboro-links.csv"
    sites = tmp_path / "sites.gpkg"
    points = ["-oo", "X_POSSIBLE_NAMES=lon", "-oo", "Y_POSSIBLE_NAMES=lat", "-a_srs", "EPSG:4326"]
    subprocess.run(["ogr2ogr", *points, sites, links], check=True)
    variables = {**os.environ, "XDG_DATA_HOME": str(tmp_path)}
    subprocess.run([QGIS_PROCESS, "plugins", "enable", "geoitu_qgis"], env=variables, check=True)
    given = [f"SITES={sites}", f"DEM={dem}", "TERMINAL=leosat-1", f"OUTPUT={tmp_path / 'plugin.gpkg'}"]
    subprocess.run([QGIS_PROCESS, "run", "geoitu:zones", "--", *given], env=variables, check=True)

    monkeypatch.delenv("PROJ_DATA")
    line = ["zones", links, "--dem", dem, "--terminal", "leosat-1", "-o", tmp_path / "line.gpkg", "--json"]
    printed = subprocess.run([checkout_python, "-m", "geoitu", *line], capture_output=True, check=True).stdout
    from_plugin, from_line = (
        [
            (f["site_id"], f["status"], f.geometry().asWkt(8))
            for f in QgsVectorLayer(f"{tmp_path / name}|layername=zones").getFeatures()
        ]
        for name in ("plugin.gpkg", "line.gpkg")
    )
    assert len(from_plugin) == len(json.loads(printed)["zones"]) == 8
    assert from_plugin == from_line
