"""The dock, driven by mouse events on a real canvas, with a real engine."""

from __future__ import annotations

import os
import signal
import time

import pytest
from osgeo import gdal
from pytest import approx
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QDesktopServices, QMouseEvent
from qgis.PyQt.QtTest import QTest

from qgis_plugin.common.layers import WGS84
from qgis_plugin.gui.dock import GeoituDock
from qgis_plugin.gui.map_tools import point_toward
from qgis_plugin.gui.widgets import Picture

KNOLL = QgsPointXY(-84.145, 36.585)
TOWN = QgsPointXY(-84.185, 36.601)
LEFT = Qt.MouseButton.LeftButton
needs_signals = pytest.mark.skipif(os.name != "posix", reason="pauses the engine with SIGSTOP")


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


def excluded_km2(dock):
    settle(dock)
    assert dock.problem.text() == ""
    return sum(row["area_km2"] for row in dock.zone_panel.zone.features if row["status"] == "excluded")


def bands(canvas):
    return [item for item in canvas.scene().items() if isinstance(item, QgsRubberBand)]


def sections(dock):
    settle(dock)
    assert dock.problem.text() == ""
    return {section.title: section for section in dock.site_panel.sections}


def add_transmitter(canvas, **changes):
    row = {"id": "<b>town</b>", "antenna_height_m": 15.0, "frequency_ghz": 26.1, "gain_dbi": 42.0}
    row.update(eirp_density_dbw_mhz=30.0, far_lat=36.592, far_lon=-84.259, far_antenna_height_m=15.0)
    row.update(azimuth_deg=None, **changes)
    fields = "&".join(f"field={name}:{'string' if isinstance(row[name], str) else 'double'}" for name in row)
    layer = QgsVectorLayer(f"Point?crs=EPSG:3857&{fields}", "sites", "memory")
    feature = QgsFeature(layer.fields())
    feature.setAttributes(list(row.values()))
    to_layer = QgsCoordinateTransform(WGS84, layer.crs(), QgsProject.instance())
    feature.setGeometry(QgsGeometry.fromPointXY(to_layer.transform(TOWN)))
    layer.dataProvider().addFeatures([feature])
    QgsProject.instance().addMapLayer(layer)
    canvas.setLayers([layer])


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


def zones_km2():
    (layer,) = QgsProject.instance().mapLayersByName("Zones")
    rows = [row for row in layer.getFeatures() if row["status"] == "excluded"]
    return {(row["site_id"], row["terminal"]): row["area_km2"] for row in rows}


def press(dock, button):
    QTest.mouseClick(button, LEFT)
    settle(dock)
    assert dock.problem.text() == ""


def test_kept_zones_go_into_one_styled_geopackage(dock, dem, tmp_path, chosen_files):
    chosen_files.append(tmp_path / "study.gpkg")
    areas_km2 = []
    for azimuth_deg in (285, 100):
        dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", azimuth_deg)
        areas_km2.append(excluded_km2(dock))
        press(dock, dock.zone_panel.keep_button)
    assert sorted(zones_km2().values()) == approx(sorted(areas_km2))
    (layer,) = QgsProject.instance().mapLayersByName("Zones")
    assert layer.source().startswith(str(tmp_path / "study.gpkg"))
    assert [rule.label() for rule in layer.renderer().rootRule().children()] == ["Excluded", "Unassessed"]


def test_a_register_is_corrected_studied_reopened_and_updated(dock, tmp_path, chosen_files, monkeypatch):
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: True)
    register, study, project = tmp_path / "theirs.csv", dock.study_panel, QgsProject.instance()
    rows = ["a,36.585,-84.145,100,28.35,hub-1,285", "b,36.6,-84.2,50,28.35,hub-1,0", "c,136,-84.2,50,28.35,hub-1,0"]
    register.write_text("\n".join(["id,lat,lon,Pole,frequency_ghz,receiver,azimuth_deg", *rows]))
    chosen_files += [register, tmp_path / "study.gpkg", tmp_path / "report.pdf"]
    QTest.mouseClick(study.open_button, LEFT)
    settle(dock)
    table = study.dialog.table
    row = next(row for row in range(table.rowCount()) if table.item(row, 0).text() == "Pole")
    for column, text in ((1, "antenna_height_m"), (2, "ft")):
        table.item(row, column).setText(text)
        settle(dock)
    press(dock, study.dialog.add_button)
    assert [site["antenna_height_m"] for site in study.sites.currentLayer().getFeatures()] == approx([30.48, 15.24])
    assert [row["site_id"] for row in project.mapLayersByName("Rejected rows")[0].getFeatures()] == ["c"]

    dock.zone_panel.terminal_height_m.setValue(9)
    press(dock, study.update_button)
    before = zones_km2()
    unread = project.mapLayersByName("Unread sites")[0].getFeatures()
    assert [(row["site_id"], row["column"], row["value"]) for row in unread] == [("c", "lat", "136")]
    place = ["--lat=36.7", "--lon=-84.4", "--frequency=28.35", "--bandwidth=1"]
    assert dock.engine.run(["lookup", str(tmp_path / "study.gpkg"), *place]).data["rejected"] == 1
    study.sites.currentLayer().selectByExpression("id = 'a'")
    press(dock, study.report_button)
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")

    project.write(str(tmp_path / "study.qgz"))
    dock.zone_panel.canvas.setLayers([])
    project.clear()
    dock.zone_panel.terminal_height_m.setValue(5)
    project.read(str(tmp_path / "study.qgz"))
    assert dock.zone_panel.terminal_height_m.value() == 9
    sites = study.sites.currentLayer()
    sites.startEditing()
    sites.changeAttributeValue(next(sites.getFeatures()).id(), sites.fields().indexOf("antenna_height_m"), 90)
    press(dock, study.update_button)
    sites.rollBack()
    assert "computed: 1. Kept: 1" in study.summary.text()
    assert zones_km2()["a", "leosat-1"] > before["a", "leosat-1"]
    assert zones_km2()["b", "leosat-1"] == before["b", "leosat-1"]


def test_why_agrees_with_the_zone_and_its_profile_points_at_the_map(dock, dem, canvas):
    dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", 285)
    settle(dock)
    why, (zone,) = dock.why_panel, [row for row in dock.zone_panel.zone.features if row["status"] == "excluded"]
    dock.tabs.setCurrentWidget(why)
    for point, words in ((TOWN, "Excluded"), (QgsPointXY(-84.35, 36.59), "Not excluded")):
        click(canvas, point)
        settle(dock)
        assert why.headline.text().startswith(words)
        assert zone.geometry().contains(why.point) == (words == "Excluded")
    assert "--" not in why.budget.text()
    middle, no_button = QPointF(why.profile.width() / 2, 50), Qt.MouseButton.NoButton
    why.profile.mouseMoveEvent(
        QMouseEvent(QEvent.Type.MouseMove, middle, no_button, no_button, Qt.KeyboardModifier.NoModifier)
    )
    ((_, marker),) = why.pointer.shapes
    assert marker.asPoint().x() == approx((KNOLL.x() - 84.35) / 2, abs=0.003)


def test_a_dragged_link_passes_at_the_height_that_it_names(dock, canvas):
    panel = dock.link_panel
    dock.tabs.setCurrentWidget(panel)
    QTest.mousePress(canvas.viewport(), LEFT, pos=pixel(canvas, KNOLL))
    QTest.mouseRelease(canvas.viewport(), LEFT, pos=pixel(canvas, QgsPointXY(-84.275, 36.59)))
    settle(dock)
    assert panel.headline.text().startswith("Fail")
    panel.far_height_m.setValue(panel.link["least_far_height_m"] + 0.2)
    settle(dock)
    assert panel.headline.text().startswith("Pass")
    assert [picture.pixmap.isNull() for picture in panel.findChildren(Picture)][-1:] == [False]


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


def test_a_feature_gets_plots_a_verdict_and_its_obstacle(dock, canvas):
    add_transmitter(canvas)
    panel = dock.site_panel
    dock.tabs.setCurrentWidget(panel)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=pixel(canvas, TOWN) + QPoint(4, -3))
    assert "20 dB of power control" in sections(dock)["Transmitter: unassessed"].text
    panel.boxes["atpc_range_db"].setValue(2)
    found = sections(dock)
    assert panel.point.distance(TOWN) < 1e-7
    assert "F.1249 recommends" in found["Transmitter: pass"].text
    assert "rests on the terrain" in found["Transmitter: pass"].text
    obstacle = found["Ray toward -160°: blocked"].obstacle
    assert obstacle.distance(QgsPointXY(-84.265, 36.591)) < 0.002
    assert QgsGeometry.fromPointXY(obstacle).asWkt() in [shape.asWkt() for _, shape in panel.marks.shapes]
    assert [picture.pixmap.isNull() for picture in panel.findChildren(Picture)] == [False, False]
    assert panel.heading.text().startswith("<b>town</b>")
    assert panel.heading.textFormat() == Qt.TextFormat.PlainText

    click(canvas, KNOLL)
    assert "e.i.r.p." in sections(dock)["Transmitter: not checked"].text
    for column, value in (("eirp_density_dbw_mhz", 30), ("gain_dbi", 42), ("azimuth_deg", 0)):
        panel.boxes[column].setValue(value)
    assert "Transmitter: pass" in sections(dock)

    panel.boxes["gain_dbi"].selectAll()
    QTest.keyClick(panel.boxes["gain_dbi"], Qt.Key.Key_Delete)
    QTest.keyClick(panel.boxes["gain_dbi"], Qt.Key.Key_Return)
    assert "a gain" in sections(dock)["Transmitter: not checked"].text


def test_a_bad_transmitter_column_leaves_the_ray(dock, canvas):
    add_transmitter(canvas, gain_dbi="high")
    dock.tabs.setCurrentWidget(dock.site_panel)
    click(canvas, TOWN)
    found = sections(dock)
    assert "gain_dbi" in found["Transmitter: not checked"].text
    assert "Ray toward -160°: blocked" in found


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


def test_an_edit_of_one_end_reaches_every_row_of_its_link(dock, duplex):
    rows = {row["id"]: row.id() for row in duplex.getFeatures()}
    duplex.startEditing()
    duplex.changeAttributeValue(rows["L-b"], duplex.fields().indexOf("antenna_height_m"), 1)
    duplex.changeGeometry(rows["L-b"], QgsGeometry.fromPointXY(TOWN))
    duplex.changeAttributeValue(rows["L-a"], duplex.fields().indexOf("lat"), 36.56)
    QTest.qWait(10)
    duplex.commitChanges()
    a, b = (-84.1125, 36.56, 30), (TOWN.x(), TOWN.y(), 1)
    for row in duplex.getFeatures():
        own, far = (tuple(row[end + name] for name in ("lon", "lat", "antenna_height_m")) for end in ("", "far_"))
        assert (own, far) == ((a, b) if row["id"].startswith("L-a") else (b, a))
        assert tuple(row.geometry().asPoint()) == own[:2]


def test_a_filter_or_a_wrong_file_loses_nothing(dock, duplex, tmp_path):
    study = dock.study_panel
    press(dock, study.update_button)
    assert {site for site, _ in zones_km2()} == {"L-a", "L-b"}
    duplex.setSubsetString("id = 'L-a'")
    press(dock, study.update_button)
    assert {site for site, _ in zones_km2()} == {"L-a", "L-b"}
    study.file.setFilePath(str(tmp_path / "study-sites.gpkg"))
    QTest.mouseClick(study.update_button, LEFT)
    assert "Choose another file" in dock.problem.text()


def test_why_answers_only_for_one_site_as_it_stands(dock, duplex):
    duplex.selectByExpression("id = 'L-a'")
    dock.why_panel.ask(TOWN)
    settle(dock)
    assert "for L-a" in dock.why_panel.headline.text()
    duplex.selectAll()
    assert dock.why_panel.headline.text() == ""
    dock.why_panel.ask(TOWN)
    assert "Select one" in dock.problem.text()


def test_why_asks_of_the_receiver_that_was_chosen_last(dock, dem, duplex):
    def asked_of():
        dock.why_panel.ask(TOWN)
        settle(dock)
        return dock.why_panel.answer["site_id"]

    duplex.selectByExpression("id = 'L-a'")
    dock.show_zone_at(dem, KNOLL.x(), KNOLL.y(), "hub-1", 285)
    assert asked_of() == "site"
    duplex.selectByExpression("id = 'L-b'")
    assert asked_of() == "L-b"
    dock.study_panel.sites.setLayer(None)
    assert asked_of() == "site"
    duplex.selectAll()  # which is no longer the study's
    assert dock.why_panel.answer["site_id"] == "site"


@pytest.mark.parametrize(("kept", "words"), [("role = 'tx'", "of sites holds no receiver"), ("false", "has no sites")])
def test_an_update_without_a_receiver_says_so_and_wipes_nothing(dock, duplex, kept, words):
    press(dock, dock.study_panel.update_button)
    duplex.dataProvider().deleteFeatures([row.id() for row in duplex.getFeatures(f"NOT ({kept})")])
    QTest.mouseClick(dock.study_panel.update_button, LEFT)
    settle(dock)
    assert dock.problem.text().startswith(f"The layer {words}")
    assert {site for site, _ in zones_km2()} == {"L-a", "L-b"}
