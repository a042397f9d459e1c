"""The Study and Why tabs."""

import pytest
from pytest import approx
from qgis.core import (
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QDesktopServices, QMouseEvent
from qgis.PyQt.QtTest import QTest

from qgis_plugin.common.database import database_url
from qgis_plugin.tests.driving import KNOLL, LEFT, TOWN, click, excluded_km2, press, settle


def zones_km2():
    (layer,) = QgsProject.instance().mapLayersByName("Zones")
    rows = [row for row in layer.getFeatures() if row["status"] == "excluded"]
    return {(row["site_id"], row["terminal"]): row["area_km2"] for row in rows}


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


def open_hub(dock, chosen_files, path, lat):
    path.write_text(
        f"id,lat,lon,antenna_height_m,frequency_ghz,receiver,azimuth_deg\n1,{lat},-84.145,25,28.35,hub-1,105"
    )
    chosen_files += [path, path.with_suffix(".gpkg")]
    study = dock.study_panel
    press(dock, study.open_button)
    press(dock, study.dialog.add_button)
    press(dock, study.update_button)
    return study.sites.currentLayer()


def test_postgis_gets_the_sites_as_edited_and_loses_no_other_study(connection, dock, tmp_path, chosen_files):
    def verdict():
        place = [f"--lat={TOWN.y()}", f"--lon={TOWN.x()}", "--frequency=28.6", "--bandwidth=10"]
        return dock.engine.run(["lookup", database_url(connection, "public"), *place]).data["verdict"]

    study, sites = dock.study_panel, open_hub(dock, chosen_files, tmp_path / "a.csv", KNOLL.y())
    changes = {sites.fields().indexOf("frequency_ghz"): 28.6, sites.fields().indexOf("azimuth_deg"): 285}
    sites.dataProvider().changeAttributeValues({next(sites.getFeatures()).id(): changes})
    press(dock, study.export_button)
    assert verdict() == "excluded"

    open_hub(dock, chosen_files, tmp_path / "b.csv", 36.5)
    QTest.mouseClick(study.export_button, LEFT)
    settle(dock)
    assert ("tick “Overwrite”" in dock.problem.text(), verdict()) == (True, "excluded")
    study.overwrite.setChecked(True)
    press(dock, study.export_button)
    assert (verdict(), study.overwrite.isChecked()) == ("clear", False)


def test_a_terminal_comes_back_with_its_own_height(dock, duplex):
    zone, study = dock.zone_panel, dock.study_panel
    for terminal, height_m in (("leosat-1", 30), ("usameo-4", 2)):
        zone.terminal.setCurrentText(terminal)
        zone.terminal_height_m.setValue(height_m)
        press(dock, study.update_button)
    zone.terminal.setCurrentText("leosat-1")
    assert zone.terminal_height_m.value() == 30
    zone.terminal_height_m.setValue(3)
    press(dock, study.update_button)
    assert "leosat-1 at 3 m, by SF.1719; before, leosat-1 at 30 m" in study.summary.text()


def test_a_study_keeps_its_own_settings_in_any_project(connection, dock, dem, tmp_path, chosen_files):
    study, height_m = dock.study_panel, dock.zone_panel.terminal_height_m
    height_m.setValue(30)
    open_hub(dock, chosen_files, tmp_path / "a.csv", KNOLL.y())
    before, project, source = zones_km2(), QgsProject.instance(), dem.source()
    dock.zone_panel.canvas.setLayers([])
    project.clear()
    height_m.setValue(5)
    project.addMapLayer(QgsRasterLayer(source, "terrain"))
    study.sites.setLayer(project.addMapLayer(QgsVectorLayer(f"{tmp_path / 'a-sites.gpkg'}|layername=sites", "theirs")))
    assert (study.file.filePath(), height_m.value()) == (str(tmp_path / "a.gpkg"), 30)
    height_m.setValue(5)
    press(dock, study.export_button)
    assert ("Kept: 1" in study.summary.text(), zones_km2()) == (True, before)


def test_an_update_keeps_the_options_that_the_dock_does_not_offer(dock, dem, duplex, tmp_path):
    line = ["zones", str(tmp_path / "study-sites.gpkg"), "--terminal=leosat-1", "--min-elevation=5", "--bands=3,6"]
    line.append("--terminal-height=12")
    made = dock.engine.run([*line, f"--dem={dem.source()}", f"--output={tmp_path / 'study.gpkg'}"]).data["zones"]
    for path in ("", str(tmp_path / "study.gpkg")):
        dock.study_panel.file.setFilePath(path)
    assert dock.zone_panel.terminal_height_m.value() == 12
    press(dock, dock.study_panel.update_button)
    (layer,) = QgsProject.instance().mapLayersByName("Zones")
    assert sorted(row["area_km2"] for row in layer.getFeatures()) == approx(sorted(row["area_km2"] for row in made))


def choose_table(dock, path, text, place="xField=lon&yField=lat"):
    path.write_text(text)
    layer = QgsVectorLayer(f"{path.as_uri()}?{place}&crs=EPSG:4326", path.stem, "delimitedtext")
    dock.study_panel.sites.setLayer(QgsProject.instance().addMapLayer(layer))
    dock.study_panel.file.setFilePath(str(path.with_name("study.gpkg")))
    return layer


def test_another_layer_replaces_no_zone_by_a_like_id(dock, tmp_path):
    text = "Licence,lat,lon,antenna_height_m,frequency_ghz,receiver,azimuth_deg\n{},-84.145,25,28.35,hub-1,285"
    choose_table(dock, tmp_path / "north.csv", text.format("N-1,36.585"))
    press(dock, dock.study_panel.update_button)
    before = zones_km2()
    choose_table(dock, tmp_path / "south.csv", text.format("S-7,36.5"))
    QTest.mouseClick(dock.study_panel.update_button, LEFT)
    settle(dock)
    assert ("holds another site" in dock.problem.text(), zones_km2()) == (True, before)


@pytest.mark.parametrize(
    ("header", "cells", "place"),
    [
        ("tx_lat,tx_lon,rx_lat,rx_lon", "36.601,-84.185,36.585,-84.145", "xField=tx_lon&yField=tx_lat"),
        ("Latitude,Longitude,Rx frequency (MHz)", "36.585,-84.145,28850", "xField=Longitude&yField=Latitude"),
    ],
)
def test_a_layer_of_ones_own_gives_the_zones_of_its_file(dock, dem, tmp_path, header, cells, place):
    text = f"id,antenna_height_m,frequency_ghz,receiver,azimuth_deg,{header}\nL,25,28.35,sub-a,116.4,{cells}"
    layer = choose_table(dock, path := tmp_path / "own.csv", text, place)
    press(dock, dock.study_panel.update_button)
    line = ["zones", str(path), "--terminal=leosat-1", f"--dem={dem.source()}", f"--output={tmp_path / 'line.gpkg'}"]
    (expected,) = (row for row in dock.engine.run(line).data["zones"] if row["status"] == "excluded")
    assert zones_km2() == {("L-rx", "leosat-1"): approx(expected["area_km2"])}
    layer.selectAll()
    dock.why_panel.ask(TOWN)
    settle(dock)
    assert dock.why_panel.answer["site_id"] == "L-rx"


def test_a_link_is_judged_as_it_stands_before_it_is_saved(dock, canvas, duplex):
    canvas.setLayers([QgsProject.instance().mapLayersByName("Links")[0]])
    duplex.startEditing()
    duplex.changeAttributeValue(next(duplex.getFeatures()).id(), duplex.fields().indexOf("antenna_height_m"), 77)
    QTest.qWait(10)
    panel = dock.link_panel
    panel.span(QgsPointXY((-84.1125 - 84.2417) / 2, (36.5508 + 36.5567) / 2), None)
    settle(dock)
    assert {panel.height_m.value(), panel.far_height_m.value()} == {77, 25}
    for box in (panel.height_m, panel.far_height_m):
        box.setValue(0)
    settle(dock)
    own, other = panel.headline.text().splitlines()
    assert own.startswith("Fail") and other.endswith("GHz: fail")
    duplex.rollBack()
