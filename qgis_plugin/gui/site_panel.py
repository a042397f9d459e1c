"""The Site tab: the ray toward a satellite, the skyline and the verdict at one point."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QVBoxLayout, QWidget

from .map_tools import PointTool
from .panel import Panel
from .picked import Picked
from .picking import sites_at
from .runner import Calls, Runner
from .site_study import RULES, Section, Site, Studied, study_site
from .terrain import TerrainChooser
from .widgets import NumberBox, Picture, plain_label, scrolled

_NAMES = ("Satellite", "Height", "Frequency", "Bandwidth", "E.i.r.p.", "Gain", "Azimuth", "Power control")
_DEFAULTS = {"antenna_height_m": 15.0, "frequency_ghz": 26.0}


class SitePanel(Panel):
    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__(PointTool(canvas), "Click the map or a point feature", terrain, runner)
        self.sections: list[Section] = []
        self.satellite_lon_deg = NumberBox(-180, 180, -160, "°", decimals=2)
        self.satellite_lon_deg.setToolTip("The longitude of a geostationary satellite, east positive")
        self.boxes = {
            "antenna_height_m": NumberBox(0, 1000, None, " m"),
            "frequency_ghz": NumberBox(0.1, 100, None, " GHz", decimals=3),
            "bandwidth_mhz": NumberBox(0, 5000, None, " MHz", decimals=3),
            "eirp_density_dbw_mhz": NumberBox(-99, 99, None, " dBW/MHz"),
            "gain_dbi": NumberBox(0, 80, None, " dBi"),
            "azimuth_deg": NumberBox(0, 360, None, "°"),
            "atpc_range_db": NumberBox(0, 60, None, " dB"),
        }
        self.rules = QComboBox()
        self.rules.addItems(RULES)
        self._show_values(_DEFAULTS)
        # While the boxes show a feature, those for bare ground are kept here, so that none passes between the two.
        self._typed: dict[str, Any] = {}
        self._picked: Picked | None = None
        self.heading = plain_label()
        self._view = scrolled()
        self._lay_out()

        self.satellite_lon_deg.valueChanged.connect(self.refresh)
        for column, box in self.boxes.items():
            box.valueChanged.connect(partial(self._edit, column))
        self.rules.currentIndexChanged.connect(self.refresh)
        self.tool.clicked.connect(self.pick)

    def pick(self, point: QgsPointXY) -> None:
        self._choose(sites_at(self.canvas, point))
        self.point = point
        self.refresh()

    def _choose(self, picked: Picked | None) -> None:
        self._typed, self._picked = self._bare_values(), picked
        self._show_values({} if picked else self._typed)
        self._clicked_layer.watch(picked and picked.layer)

    def _bare_values(self) -> dict[str, Any]:
        return self._typed if self._picked else {column: box.number() for column, box in self.boxes.items()}

    def _show_values(self, row: dict[str, Any]) -> None:
        for column, box in self.boxes.items():
            box.show_number(row.get(column))

    def _lay_out(self) -> None:
        grid = QGridLayout()
        grid.addWidget(QLabel("Rules"), 4, 0)
        grid.addWidget(self.rules, 4, 1, 1, 3)
        for index, box in enumerate([self.satellite_lon_deg, *self.boxes.values()]):
            column, line = divmod(index, 4)
            grid.addWidget(QLabel(_NAMES[index]), line, 2 * column)
            grid.addWidget(box, line, 2 * column + 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tool_button)
        layout.addLayout(grid)
        layout.addWidget(self.heading)
        layout.addWidget(self._view, stretch=1)

    def _edit(self, column: str, _value: float) -> None:
        if self._picked:
            self._picked = self._picked.edited(column, self.boxes[column].number())
        self.refresh()

    def _job(self, terrain: list[str]) -> Callable[[Calls], Studied]:
        values = self._bare_values()
        if self._picked:
            values = {name: default if values[name] is None else values[name] for name, default in _DEFAULTS.items()}
        elif any(values[name] is None for name in _DEFAULTS):
            raise ValueError("Give a height and a frequency.")
        row = {"id": "site", "lat": self.point.y(), "lon": self.point.x(), **values}
        asked = Site(row, self.satellite_lon_deg.value(), terrain)
        return partial(study_site, asked=asked, picked=self._picked, rules=RULES[self.rules.currentText()])

    def clear(self) -> None:
        self._choose(None)
        super().clear()

    def _clear_result(self) -> None:
        self.sections = []
        self.heading.clear()
        self._view.setWidget(QWidget())

    def _show_result(self, studied: Studied) -> None:
        row, sections, lacking = studied
        self.sections = sections
        if self._picked:
            self.point, self._picked = QgsPointXY(row["lon"], row["lat"]), replace(self._picked, shown=row["id"])
            self._show_values({**row, **dict.fromkeys(lacking)})
            self.marks.clear()
            self.marks.add_site(self.point)
        name = row["id"] if self._picked else "Point"
        aimed = ", aimed at its far end" * (row.get("far_lat") is not None)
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
