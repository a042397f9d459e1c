"""The Zone tab: place and aim a receiver, and see where a terminal must not transmit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QPushButton, QVBoxLayout

from ..common.source import COMMANDS, RECEIVERS, TERMINALS
from .heat_map import add_heat_map, remove_heat_map
from .map_tools import AimTool, point_toward
from .panel import Panel
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .widgets import NumberBox, plain_label, scrolled
from .zone_study import Zone, compute_zone

_AIM_LINE_M = 2000.0


class ZonePanel(Panel):
    placed = pyqtSignal()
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
        self.keep_button = QPushButton("Keep in the study")
        self.heat_map, self.model = QCheckBox("Margin heat map"), QComboBox()
        for name, label in COMMANDS["zones"]["model"]["choices"].items():
            self.model.addItem(label, name)
        self.model.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.keep_button.setEnabled(False)
        self._lay_out()

        for choice in (self.receiver, self.terminal, self.model):
            choice.currentIndexChanged.connect(self.refresh)
        for box in (self.height_m, self.frequency_ghz, self.azimuth_deg, self.terminal_height_m):
            box.valueChanged.connect(self.refresh)
        self.heat_map.toggled.connect(self.refresh)
        self.tool.placed.connect(self.place)

    def place(self, point: QgsPointXY, azimuth_deg: float | None) -> None:
        self.point = point
        if azimuth_deg is not None:
            self.azimuth_deg.show_number(round(azimuth_deg, 1) % 360)
        self.placed.emit()
        self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self.tool.overlay.shut_down()

    def site(self) -> dict[str, Any]:
        """The placed receiver, as a row of a register."""
        boxes = {
            "antenna_height_m": self.height_m,
            "frequency_ghz": self.frequency_ghz,
            "azimuth_deg": self.azimuth_deg,
        }
        place = {"id": "site", "lat": self.point.y(), "lon": self.point.x(), "receiver": self.receiver.currentText()}
        return {**place, **{column: box.value() for column, box in boxes.items()}}

    def options(self) -> list[str]:
        """The terminal and the model, which the other tabs use too."""
        values = self.terminal.currentText(), self.terminal_height_m.value(), self.model.currentData()
        return [f"{flag}={value}" for flag, value in zip(("--terminal", "--terminal-height", "--model"), values)]

    def set_options(self, options: list[str]) -> None:
        """Take the height and the model from what `options` gave. A study's run may have more after those."""
        _, height_m, model = (option.partition("=")[2] for option in options[:3])
        self.terminal_height_m.setValue(float(height_m))
        self.model.setCurrentIndex(self.model.findData(model))

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Receiver", self.receiver)
        form.addRow("Antenna height", self.height_m)
        form.addRow("Frequency", self.frequency_ghz)
        form.addRow("Azimuth", self.azimuth_deg)
        form.addRow("Terminal", self.terminal)
        form.addRow("Terminal height", self.terminal_height_m)
        form.addRow("Model", self.model)
        form.addRow(self.heat_map, self.keep_button)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tool_button)
        layout.addLayout(form)
        layout.addWidget(scrolled(self.summary), stretch=1)

    def _job(self, terrain: list[str]) -> Callable[[Calls], Zone]:
        self._mark_receiver()
        options = [*self.options(), *terrain]
        return partial(compute_zone, site=self.site(), options=options, wants_margins=self.heat_map.isChecked())

    def _clear_result(self) -> None:
        had_margins, self.zone = self.zone is not None and self.zone.margins is not None, None
        self.summary.clear()
        self.keep_button.setEnabled(False)
        if had_margins:
            remove_heat_map()

    def _show_result(self, zone: Zone) -> None:
        self.zone = zone
        for feature in zone.features:
            if feature["status"] == "unassessed":
                self.marks.add_unassessed(feature.geometry())
            else:
                self.marks.add_excluded(feature.geometry(), is_filled=zone.margins is None)
        if zone.margins is not None:
            add_heat_map(zone.margins)
        self.summary.setText(zone.summary)
        self.keep_button.setEnabled(bool(zone.features))
        self.drawn.emit()

    def _mark_receiver(self) -> None:
        self.marks.clear()
        self.marks.add_site(self.point)
        self.marks.add_line(self.point, point_toward(self.point, self.azimuth_deg.value(), _AIM_LINE_M))
