"""The Zone tab: place and aim a receiver, and see where a terminal must not transmit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsFeature, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QPushButton, QVBoxLayout

from ..common.layers import apply_style
from ..common.presets import RECEIVERS, TERMINALS
from .map_tools import AimTool, point_toward
from .panel import Panel
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .widgets import NumberBox, plain_label
from .zone_study import Zone, compute_zone

_AIM_LINE_M = 2000.0


class ZonePanel(Panel):
    drawn = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__(AimTool(canvas), "Click to place a receiver, drag to aim", terrain, runner)
        self.zone: Zone | None = None
        self.receiver = QComboBox()
        self.receiver.addItems(RECEIVERS)
        self.receiver.setCurrentText("hub-1")
        self.terminal = QComboBox()
        self.terminal.addItems(TERMINALS)
        self.height_m = NumberBox(0.1, 1000, 25, " m")
        self.frequency_ghz = NumberBox(0.1, 100, 28.35, " GHz", decimals=3)
        self.azimuth_deg = NumberBox(0, 359.9, 0, "°")
        self.azimuth_deg.setWrapping(True)
        self.terminal_height_m = NumberBox(0.1, 1000, 5, " m")
        self.summary = plain_label()
        self.keep_button = QPushButton("Keep in a layer")
        self.keep_button.setEnabled(False)
        self._lay_out()

        for choice in (self.receiver, self.terminal):
            choice.currentIndexChanged.connect(self.refresh)
        for box in (self.height_m, self.frequency_ghz, self.azimuth_deg, self.terminal_height_m):
            box.valueChanged.connect(self.refresh)
        self.keep_button.clicked.connect(self._keep)
        self.tool.placed.connect(self.place)

    def place(self, point: QgsPointXY, azimuth_deg: float | None) -> None:
        self.point = point
        if azimuth_deg is not None:
            self.azimuth_deg.show_number(round(azimuth_deg, 1) % 360)
        self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self.tool.overlay.shut_down()

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Receiver", self.receiver)
        form.addRow("Antenna height", self.height_m)
        form.addRow("Frequency", self.frequency_ghz)
        form.addRow("Azimuth", self.azimuth_deg)
        form.addRow("Terminal", self.terminal)
        form.addRow("Terminal height", self.terminal_height_m)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tool_button)
        layout.addLayout(form)
        layout.addWidget(self.keep_button)
        layout.addWidget(self.summary)
        layout.addStretch()

    def _job(self, terrain: list[str]) -> Callable[[Calls], Zone]:
        site = {
            "id": f"{self.point.y():.5f} {self.point.x():.5f}",
            "lat": self.point.y(),
            "lon": self.point.x(),
            "antenna_height_m": self.height_m.value(),
            "frequency_ghz": self.frequency_ghz.value(),
            "receiver": self.receiver.currentText(),
            "azimuth_deg": self.azimuth_deg.value(),
        }
        terminal, height_m = self.terminal.currentText(), self.terminal_height_m.value()
        return partial(compute_zone, site=site, terminal=terminal, terminal_height_m=height_m, terrain=terrain)

    def _clear_result(self) -> None:
        self.zone = None
        self.summary.clear()
        self.keep_button.setEnabled(False)

    def _show_result(self, zone: Zone) -> None:
        self.zone = zone
        self._mark_receiver()
        for feature in zone.features:
            if feature.hasGeometry():
                draw = self.marks.add_excluded if feature["status"] == "excluded" else self.marks.add_unassessed
                draw(feature.geometry())
        self.summary.setText(zone.summary)
        self.keep_button.setEnabled(bool(zone.features))
        self.drawn.emit()

    def _mark_receiver(self) -> None:
        self.marks.clear()
        self.marks.add_site(self.point)
        self.marks.add_line(self.point, point_toward(self.point, self.azimuth_deg.value(), _AIM_LINE_M))

    def _keep(self) -> None:
        assert self.zone is not None  # the button is off until there is one
        layer = QgsVectorLayer("MultiPolygon?crs=EPSG:4326", self.zone.name, "memory")
        layer.dataProvider().addAttributes(self.zone.fields.toList())
        layer.updateFields()
        layer.dataProvider().addFeatures([QgsFeature(feature) for feature in self.zone.features])
        layer.updateExtents()
        apply_style(layer, "zones")
        QgsProject.instance().addMapLayer(layer)
        # The layer shows the zone now, and two translucent copies would look like a deeper band.
        self._mark_receiver()
        self.keep_button.setEnabled(False)
