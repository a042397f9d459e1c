"""The Study tab: a register's sites, and their zones in one GeoPackage that lasts."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayerProxyModel,
    QgsProject,
)
from qgis.gui import QgsFileWidget, QgsMapCanvas, QgsMapLayerComboBox, QgsProviderConnectionComboBox
from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..common.database import database_url
from ..common.layers import is_own_sites, pattern_options
from ..common.rows import write_rows
from ..common.source import COMMANDS
from .register_dialog import RegisterDialog
from .runner import Calls, Runner
from .site_study import RULES
from .study_file import held_terminals, sites_path, studies_of
from .study_layers import Rows, add_site, show_register
from .study_runs import Answers, Update, over_sites
from .terrain import TerrainChooser
from .watcher import Watcher
from .widgets import plain_label, scrolled
from .words import reword
from .zone_panel import ZonePanel

_REPORTS = {"Zones": ["zones"], "Checks": ["check", f"--rules={RULES['Also SF.406']}"], "Links": ["links"]}
_REPORTS["Checks, by the FCC's rule"] = ["check", f"--rules={RULES['Also 47 CFR 101.145']}"]


class StudyPanel(QWidget):
    refused = pyqtSignal(str)
    requested = pyqtSignal()
    # An edit, a selection or another layer, after which an answer about a site may be wrong
    sites_changed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner, zone: ZonePanel) -> None:
        super().__init__()
        self._canvas, self._terrain, self._runner, self._zone = canvas, terrain, runner, zone
        self.dialog: Any = None
        self._watcher = Watcher(self)
        # Whether the Zone tab's receiver was placed after the sites were last selected
        self._is_placed_last = False
        self.file, self.sites, self.summary = QgsFileWidget(), QgsMapLayerComboBox(), plain_label()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setFilter("GeoPackage (*.gpkg)")
        self.file.setConfirmOverwrite(False)
        self.sites.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.sites.setAllowEmptyLayer(True)
        self.sites.setLayer(None)
        self.report_kind, self.schema = QComboBox(), QLineEdit("public")
        self.report_kind.addItems(_REPORTS)
        self.connection = QgsProviderConnectionComboBox("postgres")
        self.overwrite = QCheckBox(COMMANDS["export"]["overwrite"]["label"])
        self.overwrite.setToolTip("Remove from the schema all results that this study lacks, another study's too")
        self.open_button = self._button("Open a register…", self._choose_register)
        self.update_button = self._button("Update the zones", self.update_zones)
        self.report_button = self._button("Report on selected…", self._report)
        self.export_button = self._button("Send to PostGIS", self._export)
        form, layout = QFormLayout(), QVBoxLayout(self)
        form.addRow("Study's file", self.file)
        form.addRow(self.open_button)
        form.addRow("Sites", self.sites)
        form.addRow(self.update_button)
        form.addRow(self.report_button, self.report_kind)
        form.addRow(self.export_button, self.connection)
        form.addRow("Into the schema", self.schema)
        form.addRow("", self.overwrite)
        layout.addLayout(form)
        layout.addWidget(scrolled(self.summary), stretch=1)
        self.sites.layerChanged.connect(self._change_layer)
        self._watcher.edited.connect(self.sites_changed)
        self._watcher.selected.connect(self._note_selecting)
        self.file.fileChanged.connect(self._recall_settings)
        zone.terminal.currentIndexChanged.connect(self._recall_settings)
        zone.placed.connect(self._note_placing)
        zone.keep_button.clicked.connect(lambda: self._guarded(self._keep))
        runner.failed.connect(lambda error: self.dialog and self.dialog.show_problem(str(error)))

    def _change_layer(self, layer: Any) -> None:
        self._watcher.watch(layer)
        if layer is not None and (studies := [path for path in studies_of(layer) if path.exists()]):
            self.file.setFilePath(str(studies[0]))
        self.sites_changed.emit()

    def _note_placing(self) -> None:
        self._is_placed_last = True

    def _note_selecting(self) -> None:
        self._is_placed_last = False
        self.sites_changed.emit()

    def _recall_settings(self) -> None:
        """The height of the terminal or the study before must not slip into this one's zones."""
        with suppress(ValueError):  # an update will say what is wrong with the file
            if options := held_terminals(Path(self.file.filePath())).get(self._zone.terminal.currentText()):
                self._zone.set_options(options)

    def _button(self, text: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: self._guarded(act))
        return button

    def _guarded(self, act: Callable[[], None]) -> None:
        self.requested.emit()
        try:
            act()
        except ValueError as error:
            self.refused.emit(str(error))

    def _path(self) -> Path:
        if not self.file.filePath():
            start = str(Path(QgsProject.instance().homePath(), "study.gpkg"))
            self.file.setFilePath(
                QFileDialog.getSaveFileName(self, "Keep the study in", start, "GeoPackage (*.gpkg)")[0]
            )
        if not self.file.filePath():
            raise ValueError("Choose the study's file.")
        return Path(self.file.filePath()).with_suffix(".gpkg")

    def _new_sites_path(self) -> Path:
        """The sites are the user's to edit, so they lie apart from the results, and no file of them is replaced."""
        study = self._path()
        return next(path for number in count() if not (path := sites_path(study, number)).exists())

    def question(self) -> tuple[dict[str, Any], list[str]]:
        """The receiver that the Why tab asks of, and its zone's options."""
        layer = self.sites.currentLayer()
        is_placed = self._is_placed_last and self._zone.point is not None
        if layer is not None and layer.selectedFeatureCount() and not is_placed:
            if layer.selectedFeatureCount() > 1:
                raise ValueError("Several sites are selected. Select one to ask of.")
            return Rows(layer, only_selected=True).read()[0], [*self._zone.options(), *pattern_options(layer)]
        if self._zone.point is None:
            raise ValueError("Select one of the study's sites, or place a receiver in the Zone tab.")
        return self._zone.site(), self._zone.options()

    def _choose_register(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a register")[0]:
            self.dialog = dialog = RegisterDialog(path, self)

            def read() -> None:
                self._runner.submit("register", dialog.reading(), dialog.show_reading)

            dialog.corrected.connect(read)
            dialog.accepted.connect(lambda: self._guarded(lambda: self._add_register(dialog)))
            dialog.show()
            read()

    def _add_register(self, dialog: RegisterDialog) -> None:
        if self.file.filePath() and (self._path().exists() or sites_path(self._path()).exists()):  # another's
            self.file.setFilePath("")
        path, self.dialog = self._new_sites_path(), None

        def show(result: tuple[dict[str, Any], list[str]]) -> None:
            self.sites.setLayer(layer := show_register(path))
            layer.setCustomProperty("geoitu/patterns", str(Path(dialog.path).parent))
            self._canvas.setExtent(
                self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()).scaled(1.2)
            )
            self._canvas.refresh()
            self.summary.setText(f"Sites read into {path.name}: {result[0]['sites']:,}. Edit them in the layer Sites.")

        self._runner.submit("register", dialog.reading("-o", str(path)), show)

    def _keep(self) -> None:
        site, layer = {**self._zone.site(), "id": f"kept-{uuid.uuid4().hex[:6]}"}, self.sites.currentLayer()
        if layer is None or not is_own_sites(layer):  # another's layer is not ours to add to
            if layer is not None:
                raise ValueError(
                    f"A zone is kept among the study's own sites. Add it to {layer.name()}, or unset Sites."
                )
            path = self._new_sites_path()

            def write(calls: Calls) -> None:
                register = write_rows(calls.folder / "site", [site])
                calls.run("inspect", register, "-o", path)

            def show(_: None) -> None:
                self.sites.setLayer(show_register(path))
                self._guarded(self.update_zones)

            self._runner.submit("register", write, show)
        else:
            add_site(layer, site)
            self.update_zones()
        self._zone.clear()

    def _options(self) -> list[str]:
        return [*self._terrain.options(), *pattern_options(self.sites.currentLayer())]

    def _submit(self, channel: str, work: Callable[[Calls], Answers], done: Callable[[Answers], str]) -> None:
        def show(found: tuple[Answers, list[str]]) -> None:
            self.summary.setText("\n".join([done(found[0]), *map(reword, found[1])]))

        self.summary.clear()
        self._runner.submit(channel, lambda calls: (work(calls), calls.warnings), show)

    def update_zones(self) -> None:
        """For the Zone tab's terminal, and for every other that the study has."""
        update = Update(self.sites.currentLayer(), self._path(), self._zone.options(), is_choice_binding=True)
        self._submit("update", partial(update.run, options=self._options()), update.finish)

    def _report(self) -> None:
        rows = Rows(layer := self.sites.currentLayer(), only_selected=True)
        if not layer.selectedFeatureCount():
            raise ValueError("Select the sites to report on.")
        words, zone_options = [*_REPORTS[self.report_kind.currentText()], *self._options()], self._zone.options()
        path = QFileDialog.getSaveFileName(self, "Report", "report.pdf", "PDF (*.pdf);;HTML (*.html)")[0]

        def work(calls: Calls) -> Answers:
            more = [*zone_options, f"--output={calls.folder / 'zones.gpkg'}"] if words[0] == "zones" else []
            return over_sites(calls, rows, [[*words, *more, f"--report={path}"]])

        def done(_: Answers) -> str:
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))
            return f"The report is in {path}."

        if path:
            self._submit(f"report {path}", work, done)

    def _export(self) -> None:
        path, url = self._path(), database_url(self.connection.currentConnection(), self.schema.text().strip())
        mode, layer = "--overwrite" if self.overwrite.isChecked() else "--own-only", self.sites.currentLayer()
        self.overwrite.setChecked(False)
        # Zones from before an edit must not reach a licensing database.
        update = None if layer is None else Update(layer, path, self._zone.options(), is_choice_binding=False)
        options = self._options() if update else []

        def work(calls: Calls) -> Answers:
            answers = update.run(calls, options) if update else []
            calls.run("export", path, url, mode)
            return answers

        def done(answers: Answers) -> str:
            return "The study is in PostGIS." + (f" {update.finish(answers)}" if update else "")

        self._submit("export", work, done)
