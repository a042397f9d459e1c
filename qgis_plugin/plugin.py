"""The plugin's menu, dock and provider."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt

from .processing.provider import GeoituProvider

_MENU = "&geoitu"


class GeoituPlugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: GeoituProvider | None = None
        self.dock: Any = None
        self.actions: list[Any] = []

    def initProcessing(self) -> None:
        """All that qgis_process calls: there is no interface then."""
        if self.provider is None:
            self.provider = GeoituProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        from .engine.setup_dialog import show_setup
        from .gui.dock import GeoituDock

        self.initProcessing()
        window = self.iface.mainWindow()
        self.dock = GeoituDock(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        for text, act in (
            ("Show panel", self.dock.show),
            ("Load sample data", self.load_sample_data),
            ("Set up engine…", lambda: show_setup(window)),
        ):
            action = QAction(text, window)
            action.triggered.connect(lambda _=False, act=act: act())
            self.iface.addPluginToMenu(_MENU, action)
            self.actions.append(action)

    def load_sample_data(self) -> None:
        from .common.samples import add_sample_layers
        from .engine import environment
        from .engine.setup_dialog import show_setup

        dem = add_sample_layers(self.iface.mapCanvas())
        self.dock.show()
        if environment.engine_python() is None:
            show_setup(self.iface.mainWindow())
        self.dock.show_zone_at(dem, -84.145, 36.585, "hub-1", 285.0)

    def unload(self) -> None:
        for action in self.actions:
            self.iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        if self.dock is not None:
            self.dock.shut_down()
            self.iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self.provider is not None:
            self.provider.engines.stop()
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider, self.dock, self.actions = None, None, []
