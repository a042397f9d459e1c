"""The Why tab: the budget and the profile from a terminal at one point into one receiver."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QVBoxLayout

from ..common.rows import write_rows
from .map_tools import PointTool
from .overlay import Overlay
from .panel import Panel
from .picked import VERDICTS, Picked, understand
from .profile import ProfileView
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .widgets import plain_label, scrolled
from .words import assumed_lines, reword

_VERDICTS = {"fail": "Excluded", "pass": "Not excluded", "unassessed": "Unassessed"}
_TERMS = {
    "power_dbw": "Terminal's power: {:.1f} dBW",
    "terminal_gain_dbi": "+ its gain: {:.1f} dBi",
    "path_loss_db": "− path loss: {:.1f} dB",
    "diffraction_db": "    of it diffraction: {:.1f} dB",
    "receiver_gain_dbi": "+ receiver's gain: {:.1f} dBi",
    "bandwidth_correction_db": "− power outside its channel: {:.1f} dB",
    "interference_dbw": "= interference: {:.1f} dBW",
    "max_interference_dbw": "Limit: {:.1f} dBW",
    "margin_db": "Margin: {:+.1f} dB",
    "short_term_margin_db": "Short-term margin: {:+.1f} dB",
}
# A receiver's row, and the options of its zone
Question = Callable[[], tuple[dict[str, Any], list[str]]]


class WhyPanel(Panel):
    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner, question: Question) -> None:
        super().__init__(PointTool(canvas), "Click where a terminal would stand", terrain, runner)
        self._question, self.answer = question, dict[str, Any]()
        self.headline, self.profile, self.budget, self.pointer = (
            plain_label(),
            ProfileView(),
            plain_label(),
            Overlay(canvas),
        )
        self.headline.setStyleSheet("font-weight: bold")
        layout = QVBoxLayout(self)
        for widget in (self.tool_button, self.headline, self.profile):
            layout.addWidget(widget)
        layout.addWidget(scrolled(self.budget), stretch=1)
        self.tool.clicked.connect(self.ask)
        self.profile.pointed.connect(self._point_at)
        self._clear_result()

    def ask(self, point: QgsPointXY) -> None:
        self.point = point
        self.refresh()

    def shut_down(self) -> None:
        super().shut_down()
        self.pointer.shut_down()

    def _point_at(self, point: QgsPointXY | None) -> None:
        self.pointer.clear()
        if point is not None:
            self.pointer.add_obstacle(point)

    def _job(self, terrain: list[str]) -> Callable[[Calls], Any]:
        (site, options), place = self._question(), [f"--lon={self.point.x()}", f"--lat={self.point.y()}"]

        def explain(calls: Calls) -> tuple[dict[str, Any], list[str]]:
            found = understand(calls, Picked([site], [own for own in options if own.startswith("--patterns")]), {})
            names = [row["id"] for row in found.sites if row["role"] != "tx"]
            if found.faults or not names:
                raise ValueError("\n".join(found.faults) or "That site only transmits. Select a receiver.")
            register = write_rows(calls.folder / "site", [site])
            answers = [calls.run("explain", register, f"--site={name}", *place, *options, *terrain) for name in names]
            # A link's row holds a receiver at each end.
            return min(answers, key=lambda own: (VERDICTS.index(own["verdict"]), own["margin_db"] or 0)), calls.warnings

        return explain

    def _clear_result(self) -> None:
        self.answer = {}
        self.headline.clear()
        self.budget.setText("It asks of the receiver that you last selected in the study, or placed in the Zone tab.")
        self.profile.show_path({})
        self.pointer.clear()

    def _show_result(self, result: tuple[dict[str, Any], list[str]]) -> None:
        self.answer, warnings = found, _ = result
        by = "over unknown ground" if found["mechanism"] == "unknown" else f"by {found['mechanism'].replace('_', ' ')}"
        self.headline.setText(f"{_VERDICTS[found['verdict']]} for {found['site_id']}, {by}")
        terms = [form.format(found[name]) for name, form in _TERMS.items() if found[name] is not None]
        self.budget.setText("\n".join([*terms, *map(reword, warnings), *assumed_lines(found)]))
        self.profile.show_path(found["profile"])
        self.marks.add_line(QgsPointXY(found["profile"]["lon"][0], found["profile"]["lat"][0]), self.point)
