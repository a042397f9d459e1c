"""What the dock's tabs have in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from .overlay import Overlay
from .runner import Calls, Runner
from .terrain import TerrainChooser
from .watcher import Watcher


class Panel(QWidget):
    """A map tool with its button, a chosen point, and a result that follows the point and the settings."""

    refused = pyqtSignal(str)
    requested = pyqtSignal()

    def __init__(self, tool: QgsMapTool, button_text: str, terrain: TerrainChooser, runner: Runner) -> None:
        super().__init__()
        self.tool = tool
        self.point: Any = None
        self.canvas: QgsMapCanvas = tool.canvas()
        self.marks = Overlay(self.canvas)
        self.tool_button = QPushButton(button_text)
        self.tool_button.setCheckable(True)
        self._terrain = terrain
        self._runner = runner
        # An edit of the layer that was clicked takes the result away.
        self._clicked_layer = Watcher(self)
        self._clicked_layer.edited.connect(self.clear)
        self._channel = type(self).__name__
        self.tool_button.clicked.connect(self.set_tool_active)
        tool.setButton(self.tool_button)
        tool.refused.connect(self.refused)

    def set_tool_active(self, active: bool) -> None:
        if active:
            self.canvas.setMapTool(self.tool)
        else:
            self.canvas.unsetMapTool(self.tool)

    def refresh(self) -> None:
        """Compute again for the chosen point. The old result goes at once: it no longer matches the settings."""
        self._runner.cancel(self._channel)
        self.marks.clear()
        self._clear_result()
        if self.point is None:
            return
        self.marks.add_site(self.point)
        try:
            job = self._job(self._terrain.options())
        except ValueError as error:
            self.refused.emit(str(error))
            return
        self.requested.emit()
        self._runner.submit(self._channel, job, self._show_result)

    def clear(self) -> None:
        self.point = None
        self._clicked_layer.watch(None)
        self.refresh()

    def shut_down(self) -> None:
        self.clear()
        self.set_tool_active(False)
        self.marks.shut_down()
        self.tool.deleteLater()

    def _job(self, terrain: list[str]) -> Callable[[Calls], Any]:
        """The work for the background thread, which must hold copies of the settings and touch no widget."""
        raise NotImplementedError

    def _show_result(self, result: Any) -> None:
        raise NotImplementedError

    def _clear_result(self) -> None:
        raise NotImplementedError
