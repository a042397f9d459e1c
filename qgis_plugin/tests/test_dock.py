"""The Zone tab, the choice of terrain, and the engine behind the dock."""

import os
import signal

import pytest
from osgeo import gdal
from pytest import approx
from qgis.core import (
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtTest import QTest

from qgis_plugin.common.layers import WGS84
from qgis_plugin.gui.map_tools import point_toward
from qgis_plugin.tests.driving import KNOLL, LEFT, TOWN, click, excluded_km2, pixel, settle, view

needs_signals = pytest.mark.skipif(os.name != "posix", reason="pauses the engine with SIGSTOP")


def bands(canvas):
    return [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]


def test_a_click_draws_a_zone_and_every_setting_redraws_it(dock, canvas):
    settle(dock)
    warm_pid, panel = dock.engine.pid, dock.zone_panel
    assert warm_pid is not None
    click(canvas, KNOLL)
    areas_km2 = [excluded_km2(dock)]
    assert areas_km2[0] > 0
    assert max(band.numberOfVertices() for band in bands(canvas)) > 100
    for change in (
        lambda: panel.height_m.setValue(60),
        lambda: panel.azimuth_deg.setValue(285),
        lambda: panel.frequency_ghz.setValue(24),
        lambda: panel.terminal.setCurrentText("usameo-4"),
        lambda: panel.terminal_height_m.setValue(20),
        lambda: panel.receiver.setCurrentText("sub-a"),
    ):
        change()
        areas_km2.append(excluded_km2(dock))
    assert len(set(areas_km2)) == len(areas_km2)
    assert dock.engine.pid == warm_pid


# Grid north in the last is some 20° from true north here.
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:3310"])
def test_a_drag_aims_by_true_north(dock, canvas, dem, crs):
    view(canvas, dem, crs)
    QTest.mousePress(canvas.viewport(), LEFT, pos=pixel(canvas, KNOLL))
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=pixel(canvas, point_toward(KNOLL, 300, 12_000)))
    assert dock.zone_panel.azimuth_deg.value() == pytest.approx(300, abs=1)
    assert dock.zone_panel.point.distance(KNOLL) < 0.002


def test_ground_off_the_terrain_is_unassessed_unless_it_is_sea(dock, dem):
    dock.show_zone_at(dem, -84.2, 36.68, "hub-1", 60)
    settle(dock)
    assert [row["status"] for row in dock.zone_panel.zone.features] == ["excluded", "unassessed"]
    assert dock.terrain.sea.text() in dock.zone_panel.summary.text()
    dock.terrain.sea.setChecked(True)
    settle(dock)
    assert [row["status"] for row in dock.zone_panel.zone.features] == ["excluded"]


def test_the_heat_map_comes_and_goes_with_its_box(dock, dem):
    dock.zone_panel.heat_map.setChecked(True)
    dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", 285)
    settle(dock)
    (heat,) = [layer for layer in QgsProject.instance().mapLayers().values() if layer is not dem]
    to_heat = QgsCoordinateTransform(WGS84, heat.crs(), QgsProject.instance())
    assert heat.dataProvider().sample(to_heat.transform(TOWN), 1)[0] < 0
    assert dock.terrain.layers.currentLayer() is dem
    dock.zone_panel.heat_map.setChecked(False)
    assert list(QgsProject.instance().mapLayers().values()) == [dem]


@needs_signals
def test_a_newer_request_replaces_an_older_one(dock, canvas):
    click(canvas, TOWN)
    town_km2, drawn = excluded_km2(dock), []
    dock.zone_panel.drawn.connect(lambda: drawn.append(True))
    pid = dock.engine.pid
    # With the engine paused, these clicks also show that the interface does not wait for it.
    os.kill(pid, signal.SIGSTOP)
    for point in (KNOLL, QgsPointXY(-84.2, 36.65), TOWN):
        click(canvas, point)
        QTest.qWait(20)
    os.kill(pid, signal.SIGCONT)
    assert excluded_km2(dock) == town_km2
    assert len(drawn) == 1


@needs_signals
def test_a_killed_engine_is_reported_and_the_next_click_restarts_it(dock, canvas):
    settle(dock)
    pid = dock.engine.pid
    os.kill(pid, signal.SIGSTOP)
    click(canvas, KNOLL)
    QTest.qWait(300)
    os.kill(pid, signal.SIGKILL)
    settle(dock)
    assert "engine" in dock.problem.text()
    assert dock.zone_panel.zone is None
    click(canvas, KNOLL)
    assert excluded_km2(dock) > 0
    assert dock.engine.pid not in (None, pid)


def test_a_missing_engine_offers_the_set_up_button(dock, canvas, tmp_path):
    settle(dock)
    dock.engine.stop()
    environment = QgsSettings().value("geoitu/environment")
    QgsSettings().setValue("geoitu/environment", str(tmp_path))
    try:
        click(canvas, KNOLL)
        settle(dock)
    finally:
        QgsSettings().setValue("geoitu/environment", environment)
    assert dock.problem.isVisible()
    assert dock.setup_button.isVisible()


def test_a_click_without_terrain_says_so(dock, canvas, dem):
    QgsProject.instance().removeMapLayer(dem)
    click(canvas, KNOLL)
    assert "terrain" in dock.problem.text()


def test_shutting_down_in_mid_run_leaves_nothing(dock, canvas):
    click(canvas, KNOLL)
    settle(dock)
    click(canvas, TOWN)
    dock.shut_down()
    QTest.qWait(50)
    assert dock.engine.pid is None
    assert canvas.mapTool() is None
    assert bands(canvas) == []


def choose_rescaled(dock, dem, path, times, plus_m=0):
    scale = [0, 1, plus_m, plus_m + times]
    gdal.Translate(str(path), dem.source(), outputType=gdal.GDT_Float32, scaleParams=[scale])
    copy = gdal.Open(str(path), gdal.GA_Update)
    copy.GetRasterBand(1).SetUnitType("")
    del copy  # GDAL writes on closing
    dock.terrain.layers.setLayer(QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), path.stem)))


def test_terrain_in_feet_gives_the_zone_that_metres_give(dock, dem, tmp_path):
    dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", 0)
    right_km2 = approx(excluded_km2(dock), rel=0.001)
    choose_rescaled(dock, dem, tmp_path / "feet.tif", 1 / 0.3048)
    assert excluded_km2(dock) != right_km2
    dock.terrain.feet.setChecked(True)
    assert excluded_km2(dock) == right_km2
    dock.terrain.layers.setLayer(dem)
    assert (dock.terrain.feet.isChecked(), excluded_km2(dock)) == (False, right_km2)


def test_a_sea_floor_is_warned_of_until_it_is_levelled(dock, dem, tmp_path):
    dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", 0)
    choose_rescaled(dock, dem, tmp_path / "depths.tif", 0.1, -400)
    floor_km2, advice = excluded_km2(dock), f"Tick “{dock.terrain.surface.text()}”"
    assert advice in dock.zone_panel.summary.text()
    dock.terrain.surface.setChecked(True)
    assert excluded_km2(dock) > floor_km2 and advice not in dock.zone_panel.summary.text()
