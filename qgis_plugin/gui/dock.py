"""The dock: a terrain chooser, the tabs, and the state of the engine."""

from __future__ import annotations

from qgis.core import QgsPointXY, QgsProject, QgsRasterLayer
from qgis.gui import QgisInterface
from qgis.PyQt.QtGui import QCloseEvent, QShowEvent
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..engine.client import Engine, EngineMissingError
from ..engine.setup_dialog import show_setup
from .heat_map import remove_heat_map
from .link_ends import watch_links
from .link_panel import LinkPanel
from .runner import Runner
from .settings import restore_settings, save_settings
from .site_panel import SitePanel
from .study_panel import StudyPanel
from .terrain import TerrainChooser, name_boxes
from .why_panel import WhyPanel
from .widgets import plain_label
from .zone_panel import ZonePanel
from .zone_study import warm_up


class GeoituDock(QDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__("geoitu", iface.mainWindow())
        self.setObjectName("GeoituDock")
        self.engine = Engine()
        self.runner = Runner(self.engine, self)
        self.terrain = TerrainChooser()
        self.zone_panel = ZonePanel(iface.mapCanvas(), self.terrain, self.runner)
        self.site_panel = SitePanel(iface.mapCanvas(), self.terrain, self.runner)
        self.study_panel = StudyPanel(iface.mapCanvas(), self.terrain, self.runner, self.zone_panel)
        self.why_panel = WhyPanel(iface.mapCanvas(), self.terrain, self.runner, self.study_panel.question)
        self.link_panel = LinkPanel(iface.mapCanvas(), self.terrain, self.runner)
        self._panels = (self.zone_panel, self.why_panel, self.site_panel, self.link_panel)
        self._saved = [self.terrain, self.study_panel, *self._panels]
        self.tabs = QTabWidget()
        for panel, name in zip((*self._panels, self.study_panel), ("Zone", "Why", "Site", "Link", "Study")):
            self.tabs.addTab(panel, name)
        self.problem = plain_label()
        self.problem.setStyleSheet("background: #fff3cd; color: black; padding: 6px")
        self.setup_button = QPushButton("Set up engine…")
        self.progress = QProgressBar()
        self.cancel_button = QPushButton("Cancel")
        self._warmed = False
        self._shut = False
        self._lay_out()
        self._show_problem("")
        self._show_busy(False)
        self._connect()
        self._restore()

    def show_zone_at(
        self, dem_layer: QgsRasterLayer, lon: float, lat: float, receiver: str, azimuth_deg: float
    ) -> None:
        self.zone_panel.clear()
        self.terrain.layers.setLayer(dem_layer)
        self.tabs.setCurrentWidget(self.zone_panel)
        self.zone_panel.receiver.setCurrentText(receiver)
        self.zone_panel.set_tool_active(True)
        self.zone_panel.place(QgsPointXY(lon, lat), azimuth_deg)

    def shut_down(self) -> None:
        if self._shut:
            return
        self._shut = True
        self.terrain.changed.disconnect(self._refresh)
        QgsProject.instance().layersAdded.disconnect(watch_links)
        self.study_panel.sites_changed.disconnect()
        QgsProject.instance().cleared.disconnect(self._forget)
        QgsProject.instance().readProject.disconnect(self._restore)
        QgsProject.instance().writeProject.disconnect(self._save)
        self.runner.shut_down()
        for panel in self._panels:
            panel.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._warmed and not self.runner.busy:
            self.runner.submit("warm-up", warm_up, lambda _: None)
        self._warmed = True

    def closeEvent(self, event: QCloseEvent) -> None:
        # With the dock gone, nothing could remove its marks from the map.
        if not self._shut:
            self._clear()
            for panel in self._panels:
                panel.set_tool_active(False)
        super().closeEvent(event)

    def _lay_out(self) -> None:
        activity = QHBoxLayout()
        activity.addWidget(self.progress, stretch=1)
        activity.addWidget(self.cancel_button)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.addWidget(self.terrain)
        layout.addWidget(self.problem)
        layout.addWidget(self.setup_button)
        layout.addWidget(self.tabs, stretch=1)
        layout.addLayout(activity)
        self.setWidget(body)

    def _connect(self) -> None:
        self.runner.busy_changed.connect(self._show_busy)
        self.runner.progressed.connect(self._show_progress)
        self.runner.failed.connect(self._show_failure)
        self.cancel_button.clicked.connect(self.runner.cancel_all)
        self.setup_button.clicked.connect(self._set_up)
        self.terrain.changed.connect(self._refresh)
        self.tabs.currentChanged.connect(self._switch_tool)
        watch_links(list(QgsProject.instance().mapLayers().values()))
        QgsProject.instance().layersAdded.connect(watch_links)
        self.study_panel.sites_changed.connect(self.why_panel.clear)
        self.study_panel.sites_changed.connect(self.link_panel.clear)
        QgsProject.instance().cleared.connect(self._forget)
        QgsProject.instance().readProject.connect(self._restore)
        QgsProject.instance().writeProject.connect(self._save)
        for choice in (self.zone_panel.terminal, self.zone_panel.model):
            choice.currentIndexChanged.connect(self.why_panel.refresh)
        self.zone_panel.terminal_height_m.valueChanged.connect(self.why_panel.refresh)
        self.zone_panel.requested.connect(self.why_panel.clear)
        for panel in (*self._panels, self.study_panel):
            panel.refused.connect(self._show_problem)
            panel.requested.connect(lambda: self._show_problem(""))

    def _switch_tool(self, index: int) -> None:
        for place, panel in enumerate(self._panels):
            panel.set_tool_active(place == index)

    def _save(self) -> None:
        if self._warmed or self.study_panel.file.filePath():  # a project that never used the dock stays free of it
            save_settings(self._saved)

    def _restore(self) -> None:
        remove_heat_map()
        restore_settings(self._saved)

    def _forget(self) -> None:
        """Another project must not write into this one's study."""
        self.runner.cancel_all()
        self._clear()
        self.study_panel.file.setFilePath("")
        self.study_panel.summary.clear()

    def _refresh(self) -> None:
        for panel in self._panels:
            panel.refresh()

    def _clear(self) -> None:
        for panel in self._panels:
            panel.clear()
        self._show_problem("")

    def _set_up(self) -> None:
        show_setup(self)
        self._show_problem("")
        self._refresh()

    def _show_busy(self, busy: bool) -> None:
        # An empty range makes the bar sweep, until the engine reports a fraction.
        self.progress.setRange(0, 0)
        self.progress.setVisible(busy)
        self.cancel_button.setVisible(busy)

    def _show_progress(self, fraction: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(100 * fraction))

    def _show_failure(self, error: Exception) -> None:
        self._show_problem(name_boxes(str(error)) or type(error).__name__)
        self.setup_button.setVisible(isinstance(error, EngineMissingError))

    def _show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))
        self.setup_button.hide()
