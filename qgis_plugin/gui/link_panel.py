"""The Link tab: the profile, Fresnel zone and verdict of one hop."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QFormLayout, QVBoxLayout

from .link_study import Hop, study_picked, study_row
from .map_tools import AimTool
from .panel import Panel
from .picked import Picked
from .picking import links_at
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .widgets import NumberBox, Picture, plain_label, scrolled
from .words import assumed_lines, reword

_MOST_OTHERS = 3


class LinkPanel(Panel):
    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__(AimTool(canvas), "Drag from end to end, or click a link", terrain, runner)
        self.far_point: Any = None
        self.link = dict[str, Any]()
        self._picked: Picked | None = None
        self.height_m, self.far_height_m = NumberBox(0, 1000, 25, " m"), NumberBox(0, 1000, None, " m")
        self.far_height_m.show_number(25)
        self.frequency_ghz = NumberBox(0.1, 100, 18, " GHz", decimals=3)
        self._boxes = {"antenna_height_m": self.height_m, "far_antenna_height_m": self.far_height_m}
        self._boxes["frequency_ghz"] = self.frequency_ghz
        self.headline, self._view = plain_label(), scrolled()
        self.headline.setStyleSheet("font-weight: bold")
        form, layout = QFormLayout(), QVBoxLayout(self)
        for label, (column, box) in zip(("Antenna height", "Far antenna height", "Frequency"), self._boxes.items()):
            form.addRow(label, box)
            box.valueChanged.connect(partial(self._edit, column))
        layout.addWidget(self.tool_button)
        layout.addLayout(form)
        layout.addWidget(self.headline)
        layout.addWidget(self._view, stretch=1)
        self.tool.spanned.connect(self.span)

    def span(self, start: QgsPointXY, end: QgsPointXY | None) -> None:
        self._picked = None if end is not None else links_at(self.canvas, start)
        if end is None and self._picked is None:
            self.clear()
            self.refused.emit("No link lies there. Drag from one end to the other.")
            return
        self.point, self.far_point = start, end
        self._clicked_layer.watch(self._picked and self._picked.layer)
        self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self.tool.overlay.shut_down()

    def _edit(self, column: str, _value: float) -> None:
        if self._picked:
            self._picked = self._picked.edited(column, self._boxes[column].number())
        self.refresh()

    def _mark_ends(self) -> None:
        self.marks.clear()
        self.marks.add_line(self.point, self.far_point)
        for end in (self.point, self.far_point):
            self.marks.add_site(end)

    def _job(self, terrain: list[str]) -> Callable[[Calls], Hop]:
        if self._picked:
            return partial(study_picked, picked=self._picked, terrain=terrain)
        self._mark_ends()
        row = {"id": "link", "lon": self.point.x(), "lat": self.point.y()}
        row.update({column: box.number() for column, box in self._boxes.items()})
        row.update(far_lon=self.far_point.x(), far_lat=self.far_point.y())
        return partial(study_row, row=row, options=terrain)

    def _clear_result(self) -> None:
        self.link = {}
        self.headline.clear()
        self._view.setWidget(plain_label())

    def _show_result(self, found: Hop) -> None:
        self.link, row = link, _ = found.link, found.row
        headline = f"{link['verdict'].capitalize()}, over {link['distance_km']:.2f} km"
        if self._picked:
            headline, self._picked = f"{headline}: {row['id']}", replace(self._picked, shown=row["id"])
            self.point, self.far_point = (QgsPointXY(row[f"{end}lon"], row[f"{end}lat"]) for end in ("", "far_"))
            self._mark_ends()
            for column, box in self._boxes.items():
                box.show_number(row[column])
        self.headline.setText("\n".join([headline, *found.others[:_MOST_OTHERS]]))
        lines = [link["reason"]] if link["reason"] else []
        for test in (test for test in link["tests"] if test["clearance_f1"] is not None):
            lines.append("At k = {k:.2f}: {clearance_f1:.2f} Fresnel radii clear; {needed_f1:g} needed.".format(**test))
        for key, end in (("least_height_m", "this antenna"), ("least_far_height_m", "the far one")):
            lines += [] if link[key] is None else [f"It passes with {end} at {link[key]:.1f} m or more."]
        lines += found.others[_MOST_OTHERS:]
        text = plain_label("\n".join([*lines, *map(reword, found.warnings), *assumed_lines(link)]))
        self._view.setWidget(scrolled(Picture(found.png, "The link over the ground"), text).takeWidget())
        if (worst := link["tests"][0])["lon"] is not None:
            self.marks.add_obstacle(QgsPointXY(worst["lon"], worst["lat"]))
