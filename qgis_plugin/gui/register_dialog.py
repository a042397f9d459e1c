"""How the engine understood a register, for the user to correct."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ..common.mapping import write_mapping
from .runner import Calls
from .widgets import plain_label, scrolled
from .words import assumed_lines, reword

_MOST_CAUSES = 10


class RegisterDialog(QDialog):
    """`corrected` asks for the register to be read again."""

    corrected = pyqtSignal()

    def __init__(self, path: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.path, self._columns = path, dict[str, tuple[str, str]]()
        self.setWindowTitle("Open a register")
        self.table, self.summary = QTableWidget(0, 3), plain_label()
        self.table.setHorizontalHeaderLabels(["Column of the file", "Read as", "Unit"])
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.verticalHeader().hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add_button = buttons.addButton("Add to the map", QDialogButtonBox.ButtonRole.AcceptRole)
        layout = QVBoxLayout(self)
        layout.addWidget(plain_label(f"{path}\nDouble-click what a column is read as, or its unit, to correct it."))
        layout.addWidget(self.table, stretch=3)
        layout.addWidget(scrolled(self.summary), stretch=2)
        layout.addWidget(buttons)
        self.resize(640, 560)
        self.show_problem("Reading…")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.table.cellChanged.connect(self._correct)

    def reading(self, *more: str) -> Callable[[Calls], tuple[dict[str, Any], list[str]]]:
        """The engine's work, with the corrections as they stand now."""
        path, columns = self.path, dict(self._columns)

        def read(calls: Calls) -> tuple[dict[str, Any], list[str]]:
            mapping = ["--mapping", write_mapping(calls.folder / "corrections.toml", columns)] if columns else []
            return calls.run("inspect", path, *mapping, *more), calls.warnings

        return read

    def show_problem(self, text: str) -> None:
        self.summary.setText(text)
        self.add_button.setEnabled(False)

    def show_reading(self, result: tuple[dict[str, Any], list[str]]) -> None:
        found, warnings = result
        # A corrected column keeps its row, since the user goes on to its unit.
        rows = {self.table.item(row, 0).text(): row for row in range(self.table.rowCount())}
        columns = sorted(found["columns"], key=lambda column: rows.get(column["header"], len(rows)))
        self.table.blockSignals(True)
        self.table.setRowCount(len(found["columns"]))
        for row, column in enumerate(columns):
            for place, key in enumerate(("header", "read_as", "unit")):
                item = QTableWidgetItem(column[key] or "")
                if not place or found["format"] == "fcc":  # whose tables have no headers to map
                    item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
                self.table.setItem(row, place, item)
        self.table.blockSignals(False)
        self.table.resizeColumnsToContents()
        causes = [f"Rejected, {own['count']:,}: {own['column'] or ''} {own['cause']}" for own in found["rejected"]]
        lines = [f"Sites understood: {found['sites']:,} ({found['format']}).", *causes[:_MOST_CAUSES]]
        self.summary.setText("\n".join([*lines, *map(reword, warnings), *assumed_lines(found)]))
        self.add_button.setEnabled(found["sites"] > 0)

    def _correct(self, row: int, place: int) -> None:
        header, column, unit = (self.table.item(row, own).text().strip() for own in range(3))
        self._columns = {name: own for name, own in self._columns.items() if own[0] != header}
        if column:
            self._columns[column] = header, unit if place == 2 else ""
        self.show_problem("Reading…")
        self.corrected.emit()
