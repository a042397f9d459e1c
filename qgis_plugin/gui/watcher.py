"""Tells when an answer about a layer's features may no longer hold."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal


class Watcher(QObject):
    """Of one layer at a time."""

    edited = pyqtSignal()
    selected = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._connections: list[Any] = []

    def watch(self, layer: Any) -> None:
        while self._connections:
            QObject.disconnect(self._connections.pop())
        if layer is not None:
            changes = layer.layerModified, layer.afterRollBack, layer.dataChanged
            self._connections = [change.connect(self.edited) for change in changes]
            self._connections.append(layer.selectionChanged.connect(self.selected))
