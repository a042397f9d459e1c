"""The Link tab: the profile, Fresnel zone and verdict of one hop."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QFormLayout, QVBoxLayout

from ..common.layers import write_rows
from .map_tools import AimTool, link_at
from .panel import Panel
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .widgets import NumberBox, Picture, plain_label, scrolled
from .words import assumed_lines, reword

_GROUNDS = ("ground_elevation_m", "far_ground_elevation_m")


class _Found(NamedTuple):
    link: dict[str, Any]
    png: bytes
    warnings: list[str]


class LinkPanel(Panel):
    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__(AimTool(canvas), "Drag from end to end, or click a link", terrain, runner)
        self.far_point: Any = None
        self.link, self._grounds = dict[str, Any](), dict[str, Any]()
        self.height_m, self.far_height_m = NumberBox(0, 1000, 25, " m"), NumberBox(0, 1000, 25, " m")
        self.frequency_ghz = NumberBox(0.1, 100, 18, " GHz", decimals=3)
        self._boxes = {"antenna_height_m": self.height_m, "far_antenna_height_m": self.far_height_m}
        self._boxes["frequency_ghz"] = self.frequency_ghz
        self.headline, self._view = plain_label(), scrolled()
        self.headline.setStyleSheet("font-weight: bold")
        form, layout = QFormLayout(), QVBoxLayout(self)
        for label, box in zip(("Antenna height", "Far antenna height", "Frequency"), self._boxes.values()):
            form.addRow(label, box)
            box.valueChanged.connect(self.refresh)
        layout.addWidget(self.tool_button)
        layout.addLayout(form)
        layout.addWidget(self.headline)
        layout.addWidget(self._view, stretch=1)
        self.tool.spanned.connect(self.span)

    def span(self, start: QgsPointXY, end: QgsPointXY | None) -> None:
        self._grounds = {}
        if end is None:
            row = link_at(self.canvas, start)
            if row is None:
                self.refused.emit("No link lies there. Drag from one end to the other.")
                return
            if lacking := [name for name in self._boxes if not isinstance(row.get(name), (int, float))]:
                self.clear()
                self.refused.emit(f"That link has no number for {lacking[0]}. Drag from one end to the other.")
                return
            for column, box in self._boxes.items():
                box.show_number(row[column])
            self._grounds = {name: row.get(name) for name in _GROUNDS}
            start, end = (QgsPointXY(float(row[f"{own}lon"]), float(row[f"{own}lat"])) for own in ("", "far_"))
        self.point, self.far_point = start, end
        self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self.tool.overlay.shut_down()

    def _job(self, terrain: list[str]) -> Callable[[Calls], _Found]:
        self.marks.add_line(self.point, self.far_point)
        self.marks.add_site(self.far_point)
        row = {"id": "link", "lon": self.point.x(), "lat": self.point.y(), **self._grounds}
        row.update({column: box.value() for column, box in self._boxes.items()})
        row.update(far_lon=self.far_point.x(), far_lat=self.far_point.y())

        def study(calls: Calls) -> _Found:
            write_rows(register := calls.folder / "link.csv", [row])
            (link,) = calls.run("links", register, *terrain, "--plot", plot := calls.folder / "link.png")["links"]
            return _Found(link, plot.read_bytes() if plot.exists() else b"", calls.warnings)

        return study

    def _clear_result(self) -> None:
        self.link = {}
        self.headline.clear()
        self._view.setWidget(plain_label())

    def _show_result(self, found: _Found) -> None:
        self.link = link = found.link
        self.headline.setText(f"{link['verdict'].capitalize()}, over {link['distance_km']:.2f} km")
        lines = [link["reason"]] if link["reason"] else []
        for test in (test for test in link["tests"] if test["clearance_f1"] is not None):
            lines.append("At k = {k:.2f}: {clearance_f1:.2f} Fresnel radii clear; {needed_f1:g} needed.".format(**test))
        for key, end in (("least_height_m", "this antenna"), ("least_far_height_m", "the far one")):
            lines += [] if link[key] is None else [f"It passes with {end} at {link[key]:.1f} m or more."]
        text = plain_label("\n".join([*lines, *map(reword, found.warnings), *assumed_lines(link)]))
        self._view.setWidget(scrolled(Picture(found.png, "The link over the ground"), text).takeWidget())
        if (worst := link["tests"][0])["lon"] is not None:
            self.marks.add_obstacle(QgsPointXY(worst["lon"], worst["lat"]))
