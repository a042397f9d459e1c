"""The Study tab: a register's sites, and their zones in one GeoPackage that lasts."""

from __future__ import annotations

import json
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsMapLayerProxyModel,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgsFileWidget, QgsMapCanvas, QgsMapLayerComboBox, QgsProviderConnectionComboBox
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from ..common.database import database_url
from ..common.layers import WGS84, refuse_own_sites, write_rows
from .register_dialog import RegisterDialog
from .runner import Calls, Runner
from .study_layers import Rows, rejected_on_opening, show_register, shown
from .terrain import TerrainChooser
from .widgets import plain_label, scrolled
from .words import reword
from .zone_panel import ZonePanel

_REPORTS = {"Zones": ["zones"], "Checks": ["check", "--rules=f1249,f1247,sf406"], "Links": ["links"]}
_REPORTS["Checks, by the FCC's rule"] = ["check", "--rules=f1249,f1247,fcc"]


class StudyPanel(QWidget):
    refused = pyqtSignal(str)
    requested = pyqtSignal()
    # An edit, a selection or another layer, after which an answer about a site may be wrong
    sites_changed = pyqtSignal()

    def __init__(self, canvas: QgsMapCanvas, terrain: TerrainChooser, runner: Runner, zone: ZonePanel) -> None:
        super().__init__()
        self._canvas, self._terrain, self._runner, self._zone = canvas, terrain, runner, zone
        self.dialog: Any = None
        self._watching: list[Any] = []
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
        layout.addLayout(form)
        layout.addWidget(scrolled(self.summary), stretch=1)
        self.sites.layerChanged.connect(self._watch)
        zone.placed.connect(self._note_placing)
        zone.keep_button.clicked.connect(lambda: self._guarded(self._keep))
        runner.failed.connect(lambda error: self.dialog and self.dialog.show_problem(str(error)))

    def _watch(self, layer: Any) -> None:
        while self._watching:
            QObject.disconnect(self._watching.pop())
        if layer is not None:
            changes = layer.selectionChanged, layer.layerModified, layer.afterRollBack
            self._watching = [change.connect(self.sites_changed) for change in changes]
            self._watching.append(layer.selectionChanged.connect(self._note_selecting))
        self.sites_changed.emit()

    def _note_placing(self) -> None:
        self._is_placed_last = True

    def _note_selecting(self) -> None:
        self._is_placed_last = False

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
        paths = (study.with_name(f"{study.stem}-sites{number or ''}.gpkg") for number in range(10_000))
        return next(path for path in paths if not path.exists())

    def question(self) -> tuple[dict[str, Any], list[str]]:
        """The receiver that the Why tab asks of, and its zone's options."""
        layer = self.sites.currentLayer()
        is_placed = self._is_placed_last and self._zone.point is not None
        if layer is not None and layer.selectedFeatureCount() and not is_placed:
            if layer.selectedFeatureCount() > 1:
                raise ValueError("Several sites are selected. Select one to ask of.")
            return Rows(layer, only_selected=True).read()[0], [*self._zone.options(), *self._patterns()]
        if self._zone.point is None:
            raise ValueError("Select one of the study's sites, or place a receiver in the Zone tab.")
        return self._zone.site(), self._zone.options()

    def _patterns(self) -> list[str]:
        layer = self.sites.currentLayer()
        folder = layer and (layer.customProperty("geoitu/patterns") or QgsProject.instance().homePath())
        return [f"--patterns={folder}"] if folder else []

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
        if self.file.filePath() and self._path().exists():  # it holds another register's zones
            self.file.setFilePath("")
        path, self.dialog = self._new_sites_path(), None

        def show(result: tuple[dict[str, Any], list[str]]) -> None:
            self.sites.setLayer(layer := show_register(path))
            if not self._path().exists():
                QgsProject.instance().removeEntry("geoitu", "sites")
            layer.setCustomProperty("geoitu/patterns", str(Path(dialog.path).parent))
            self._canvas.setExtent(
                self._canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()).scaled(1.2)
            )
            self._canvas.refresh()
            self.summary.setText(f"Sites read into {path.name}: {result[0]['sites']:,}. Edit them in the layer Sites.")

        self._runner.submit("register", dialog.reading("-o", str(path)), show)

    def _keep(self) -> None:
        site, layer = {**self._zone.site(), "id": f"kept-{uuid.uuid4().hex[:6]}"}, self.sites.currentLayer()
        if layer is None or not layer.customProperty("geoitu/title"):  # another's layer is not ours to add to
            if layer is not None:
                raise ValueError(
                    f"A zone is kept among the study's own sites. Add it to {layer.name()}, or unset Sites."
                )
            path = self._new_sites_path()

            def write(calls: Calls) -> None:
                write_rows(register := calls.folder / "site.csv", [site])
                calls.run("inspect", register, "-o", path)

            def show(_: None) -> None:
                self.sites.setLayer(show_register(path))
                self._guarded(self.update_zones)

            self._runner.submit("register", write, show)
        else:
            feature = QgsFeature(layer.fields())
            for name, value in site.items():
                feature[name] = value
            to_layer = QgsCoordinateTransform(WGS84, layer.crs(), QgsProject.instance())
            feature.setGeometry(QgsGeometry.fromPointXY(to_layer.transform(QgsPointXY(site["lon"], site["lat"]))))
            (layer if layer.isEditable() else layer.dataProvider()).addFeature(feature)
            layer.triggerRepaint()
            self.update_zones()
        self._zone.clear()

    def _over_sites(
        self,
        rows: Rows,
        commands: list[list[str]],
        done: Callable[[list[dict[str, Any]]], str],
        unread: Sequence[dict[str, Any]] = (),
    ) -> None:
        more = [*self._terrain.options(), *self._patterns(), "--skip-invalid"]

        def work(calls: Calls) -> tuple[list[dict[str, Any]], list[str]]:
            if not (sites := rows.read()):
                raise ValueError("The layer has no sites. The study's file was left as it is.")
            write_rows(register := calls.folder / "sites.csv", [*sites, *unread])
            own = [[word.replace("{scratch}", str(calls.folder)) for word in words] for words in commands]
            answers = [calls.run(words[0], register, *words[1:], *more) for words in own]
            return answers, calls.warnings

        self.summary.clear()
        self._runner.submit(commands[0][0] + commands[0][-1], work, lambda found: self._say(done(found[0]), found[1]))

    def _say(self, text: str, warnings: list[str]) -> None:
        self.summary.setText("\n".join([text, *map(reword, warnings)]))

    def update_zones(self) -> None:
        """For the Zone tab's terminal, and for every other that the study has."""
        rows, path, project = Rows(self.sites.currentLayer()), self._path(), QgsProject.instance()
        refuse_own_sites(layer := self.sites.currentLayer(), str(path))
        # A site has left the register only if this is the same register, unfiltered.
        is_whole = project.readEntry("geoitu", "sites", layer.id())[0] == layer.id() and not layer.subsetString()
        mode, register_id = ["--update", *["--prune"] * is_whole], layer.id()
        held = json.loads(project.readEntry("geoitu", "terminals", "{}")[0])
        held[self._zone.terminal.currentText()] = self._zone.options()

        def done(answers: list[dict[str, Any]]) -> str:
            project.writeEntry("geoitu", "terminals", json.dumps(held))
            if is_whole:
                project.writeEntry("geoitu", "sites", register_id)
            shown(path, "zones", "Zones")
            if rejected := {own["row"] for answer in answers for own in answer.get("rejected", ())}:
                shown(path, "rejected", "Unread sites")
            counts = (sum(answer[key] for answer in answers) for key in ("computed", "kept"))
            return "Zones computed: {:,}. Kept: {:,}. Sites that could not be read: {:,}.".format(
                *counts, len(rejected)
            )

        commands = [["zones", *own, *mode, f"--output={path}"] for own in held.values()]
        self._over_sites(rows, commands, done, rejected_on_opening(layer))

    def _report(self) -> None:
        rows = Rows(layer := self.sites.currentLayer(), only_selected=True)
        if not layer.selectedFeatureCount():
            raise ValueError("Select the sites to report on.")
        path = QFileDialog.getSaveFileName(self, "Report", "report.pdf", "PDF (*.pdf);;HTML (*.html)")[0]
        words = _REPORTS[self.report_kind.currentText()]
        if words == ["zones"]:
            words = [*words, *self._zone.options(), "--output={scratch}/zones.gpkg"]

        def done(_: object) -> str:
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))
            return f"The report is in {path}."

        if path:
            self._over_sites(rows, [[*words, f"--report={path}"]], done)

    def _export(self) -> None:
        path, url = self._path(), database_url(self.connection.currentConnection(), self.schema.text().strip())

        def work(calls: Calls) -> list[str]:
            calls.run("export", path, url)
            return calls.warnings

        self._runner.submit("export", work, lambda warnings: self._say("The study is in PostGIS.", warnings))
