"""The Site tab: the ray toward a satellite, the skyline and the verdict at one point."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QFrame, QGridLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from .map_tools import PickTool
from .panel import Panel
from .runner import Calls, Runner
from .site_study import Section, Site, study_site
from .terrain import TerrainChooser
from .widgets import NumberBox, Picture, plain_label

_FAR_END = ("far_lat", "far_lon", "far_antenna_height_m", "far_ground_elevation_m")
# Columns of a register that are taken from a feature although the panel has no box for them.
_CARRIED = (
    *_FAR_END,
    *("ground_elevation_m", "receiver", "pattern", "beamwidth_deg", "elevation_deg"),
    *("system", "bandwidth_mhz", "widest_bandwidth_mhz"),
)


class SitePanel(Panel):
    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__(PickTool(canvas), "Click the map or a point feature", terrain, runner)
        self.sections: list[Section] = []
        self.satellite_lon_deg = NumberBox(-180, 180, -160, "°", decimals=2)
        self.satellite_lon_deg.setToolTip("The longitude of a geostationary satellite, east positive")
        self.boxes = {
            "antenna_height_m": NumberBox(0, 1000, 15, " m"),
            "frequency_ghz": NumberBox(0.1, 100, 26, " GHz", decimals=3),
            "eirp_density_dbw_mhz": NumberBox(-99, 99, None, " dBW/MHz"),
            "gain_dbi": NumberBox(0, 80, None, " dBi"),
            "azimuth_deg": NumberBox(0, 360, None, "°"),
            "atpc_range_db": NumberBox(0, 60, None, " dB"),
        }
        # Kept apart, so that one feature's values never pass to the next click, and no box rounds or clamps them.
        self._typed = {column: box.number() for column, box in self.boxes.items()}
        self._from_feature: dict[str, Any] = {}
        self._site_id = ""
        self.heading = plain_label()
        self._view = QScrollArea()
        self._view.setWidgetResizable(True)
        self._view.setFrameShape(QFrame.Shape.NoFrame)
        self._lay_out()

        self.satellite_lon_deg.valueChanged.connect(self.refresh)
        for column, box in self.boxes.items():
            box.valueChanged.connect(partial(self._edit, column))
        self.tool.picked.connect(self.pick)

    def pick(self, point: QgsPointXY, attributes: dict[str, Any]) -> None:
        self.point = point
        self._site_id = str(attributes.get("id", attributes.get("site_id", "site")))
        self._from_feature = {name: attributes[name] for name in (*self.boxes, *_CARRIED) if name in attributes}
        row = self._row()
        for column, box in self.boxes.items():
            try:
                box.show_number(float(row[column]))
            except (KeyError, ValueError):  # The engine says what is wrong with text in a number's column.
                box.show_number(None)
        self.refresh()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        names = ("Satellite", "Height", "Frequency", "E.i.r.p.", "Gain", "Azimuth", "Power control")
        for index, box in enumerate([self.satellite_lon_deg, *self.boxes.values()]):
            column, line = divmod(index, 4)
            grid.addWidget(QLabel(names[index]), line, 2 * column)
            grid.addWidget(box, line, 2 * column + 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tool_button)
        layout.addLayout(grid)
        layout.addWidget(self.heading)
        layout.addWidget(self._view, stretch=1)

    def _edit(self, column: str, _value: float) -> None:
        self._typed[column] = self.boxes[column].number()
        self._from_feature.pop(column, None)
        if column == "azimuth_deg":
            self._from_feature = {name: value for name, value in self._from_feature.items() if name not in _FAR_END}
        self.refresh()

    def _row(self) -> dict[str, Any]:
        typed = {column: value for column, value in self._typed.items() if value is not None}
        if "far_lat" in self._from_feature:
            typed.pop("azimuth_deg", None)
        return {"id": self._site_id, "lat": self.point.y(), "lon": self.point.x(), **typed, **self._from_feature}

    def _job(self, terrain: list[str]) -> Callable[[Calls], list[Section]]:
        return partial(study_site, site=Site(self._row(), self.satellite_lon_deg.value(), terrain))

    def _clear_result(self) -> None:
        self.sections = []
        self.heading.clear()
        self._view.setWidget(QWidget())

    def _show_result(self, sections: list[Section]) -> None:
        self.sections = sections
        name = self._site_id if self._from_feature else "Point"
        aimed = ", aimed at its far end" if "far_lat" in self._from_feature else ""
        self.heading.setText(f"{name} at {self.point.y():.5f}, {self.point.x():.5f}{aimed}")
        self._view.setWidget(_page(sections))
        for section in sections:
            if section.obstacle is not None:
                self.marks.add_line(self.point, section.obstacle)
                self.marks.add_obstacle(section.obstacle)


def _page(sections: list[Section]) -> QWidget:
    """The verdicts, the plots and then the details, so that what matters most shows without scrolling."""
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    verdicts = plain_label("\n".join(section.title for section in sections if section.is_verdict))
    verdicts.setStyleSheet("font-weight: bold")
    layout.addWidget(verdicts)
    for section in sections:
        if section.png is not None:
            layout.addWidget(Picture(section.png, section.title))
    for section in sections:
        if section.text:
            layout.addWidget(plain_label(section.text))
    layout.addStretch()
    return page
