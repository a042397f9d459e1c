"""The Site and Link tabs, on bare ground and on features."""

import json

import pytest
from pytest import approx
from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from qgis_plugin.common.layers import WGS84
from qgis_plugin.gui.widgets import Picture
from qgis_plugin.tests.driving import KNOLL, LEFT, TOWN, click, pixel, settle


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


LAKE = QgsPointXY(-84.0981, 36.5741)
AT_LAKE = "lat,lon,far_lat,far_lon,far_antenna_height_m", "36.5741,-84.0981,36.5567,-84.2417,25"


def add_table(canvas, path, header, *rows, place=AT_LAKE):
    path.write_text("\n".join([f"{header},{place[0]}", *(f"{row},{place[1]}" for row in rows)]))
    layer = QgsVectorLayer(f"{path.as_uri()}?xField=lon&yField=lat&crs=EPSG:4326", path.stem, "delimitedtext")
    canvas.setLayers([QgsProject.instance().addMapLayer(layer)])
    return str(path)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Height (ft),Frequency (MHz),Gain (dBi),eirp_density_dbw_mhz,atpc_range_db", "82,2250,30,20,0"),
        ("Height (ft),Frequency (MHz),Gain (dBi),EIRP (dBm),Bandwidth (MHz),atpc_range_db", "82,25600,42,74.5,28,2"),
        ("antenna_height_m,frequency_ghz,gain_dbi,power_dbw,bandwidth_mhz,atpc_range_db", "25,25.6,42,2.5,28,2"),
        ("antenna_height_m,frequency_ghz,gain_dbi,eirp_density_dbw_mhz", "25,25.6,42,23"),
    ],
)
def test_a_feature_is_checked_as_the_command_reads_it_whatever_was_typed(dock, dem, canvas, tmp_path, header, row):
    path, panel = add_table(canvas, tmp_path / "own.csv", f"id,{header}", f"lake,{row}"), dock.site_panel
    dock.tabs.setCurrentWidget(panel)
    for column, value in (("eirp_density_dbw_mhz", 0), ("gain_dbi", 42), ("azimuth_deg", 90), ("atpc_range_db", 0)):
        panel.boxes[column].setValue(value)
    click(canvas, LAKE)
    found = sections(dock)
    (expected,) = dock.engine.run(["check", path, "--dem", dem.source()]).data["sites"]
    assert expected["verdict"] != "pass"
    assert f"margin {expected['margin_db']:+.1f} dB" in found[f"Transmitter: {expected['verdict']}"].text
    assert panel.boxes["antenna_height_m"].value() == 25


def test_every_transmitter_of_a_mast_is_checked_and_an_edit_is_for_the_worst(dock, canvas, tmp_path):
    header = "id,role,eirp_density_dbw_mhz,antenna_height_m,frequency_ghz,gain_dbi,atpc_range_db"
    rows = [f"{own},25,25.6,42,2" for own in ("ear,rx,", "soft,tx,10", "loud,tx,30", "odd,tx,much")]
    add_table(canvas, tmp_path / "mast.csv", header, *rows)
    dock.tabs.setCurrentWidget(panel := dock.site_panel)
    click(canvas, LAKE)
    verdicts = [title for title, section in sections(dock).items() if section.is_verdict][1:]
    assert verdicts == ["Transmitter loud: fail", "Transmitter soft: pass", "Others: not checked"]
    panel.boxes["eirp_density_dbw_mhz"].setValue(20)
    assert {"Transmitter loud: pass", "Transmitter soft: pass"} <= sections(dock).keys()
    assert panel.heading.text().startswith("loud")


def test_a_box_stands_in_for_a_features_frequency_only_once_it_is_typed(dock, canvas, tmp_path):
    header = "id,antenna_height_m,gain_dbi,eirp_density_dbw_mhz,atpc_range_db"
    add_table(canvas, tmp_path / "own.csv", header, "lake,25,30,20,0")
    dock.tabs.setCurrentWidget(dock.site_panel)
    click(canvas, LAKE)
    settle(dock)
    dock.site_panel.boxes["gain_dbi"].setValue(31)
    assert "gives no frequency" in sections(dock)["Transmitter: not checked"].text
    dock.site_panel.boxes["frequency_ghz"].setValue(2.25)
    assert "Transmitter: fail" in sections(dock)


def test_a_mast_is_the_same_at_any_zoom_and_an_edit_takes_its_verdicts_away(dock, canvas):
    add_transmitter(canvas)
    (layer,) = canvas.layers()
    (twin,) = layer.getFeatures()
    (shape := twin.geometry()).translate(0, 25)
    twin.setGeometry(shape)
    layer.dataProvider().addFeature(twin)
    canvas.zoomScale(500)
    dock.site_panel.pick(TOWN)
    assert sum(title.startswith("Transmitter <b>town</b>") for title in sections(dock)) == 2
    layer.startEditing()
    layer.deleteFeature(next(layer.getFeatures()).id())
    assert dock.site_panel.sections == []
    layer.rollBack()


def test_a_comma_in_text_is_not_settled_by_the_features_position(dock, canvas):
    add_transmitter(canvas, bandwidth_mhz="1,750")
    dock.site_panel.pick(TOWN)
    assert "bandwidth_mhz" in sections(dock)["Transmitter: not checked"].text


HOP = "lat,lon,far_lat,far_lon", "36.59,-84.275,36.585,-84.145"


def clicked_link(dock, canvas):
    dock.tabs.setCurrentWidget(dock.link_panel)
    click(canvas, QgsPointXY(-84.21, 36.5875))
    settle(dock)
    assert dock.problem.text() == ""
    return dock.link_panel.headline.text().splitlines()


def test_a_click_gives_the_worst_link_of_a_path_and_names_the_others(dock, canvas, tmp_path):
    header = "id,Frequency (MHz),Height (ft),far_antenna_height_m"
    add_table(canvas, tmp_path / "hops.csv", header, "high,18000,151,25", "low,6000,151,25", place=HOP)
    assert clicked_link(dock, canvas) == ["Fail, over 11.65 km: low", "high, at 18 GHz: pass"]
    dock.link_panel.height_m.setValue(dock.link_panel.link["least_height_m"] + 0.2)
    settle(dock)
    assert dock.link_panel.headline.text().startswith("Pass, over 11.65 km: low")
    click(canvas, QgsPointXY(-84.3, 36.5))
    assert dock.link_panel.headline.text() == ""


def test_a_line_is_a_link_with_its_surveyed_ground(dock, canvas, dem, tmp_path):
    cells = {"id": "hop", "Height a (m)": 46, "Height b (m)": 25, "Frequency (GHz)": 18, "Ground elevation a (m)": 885}
    line = {"type": "LineString", "coordinates": [[-84.275, 36.59], [-84.145, 36.585]]}
    (path := tmp_path / "hop.geojson").write_text(
        json.dumps({"type": "Feature", "geometry": line, "properties": cells})
    )
    canvas.setLayers([QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "hop"))])
    assert clicked_link(dock, canvas)[0].startswith("Fail")
    expected = dock.engine.run(["links", str(path), "--dem", dem.source()]).data["links"][0]
    assert dock.link_panel.link["tests"][0]["clearance_f1"] == approx(expected["tests"][0]["clearance_f1"])
