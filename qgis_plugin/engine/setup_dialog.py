"""The dialog with the one button that installs the engine."""

from __future__ import annotations

import threading
from typing import Any

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
)

from . import environment
from .client import CancelledError, EngineError
from .install import install


class SetupDialog(QDialog):
    stepped = pyqtSignal(int, int, str)
    logged = pyqtSignal(str)
    ended = pyqtSignal(str)  # the error, or ""

    def __init__(self, parent: Any = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up the geoitu engine")
        self._cancelled = threading.Event()
        self._worker: threading.Thread | None = None
        self.status = QLabel(
            "geoitu calculates in a Python environment of its own, apart from QGIS's. Installing it in your profile"
            " downloads about 200 MB."
        )
        self.status.setWordWrap(True)
        self.status.setTextFormat(Qt.TextFormat.PlainText)
        self.button, self.bar, self.log = QPushButton("Install the engine"), QProgressBar(), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.python, self.existing = QgsFileWidget(), QgsFileWidget()
        self.existing.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
        self.existing.setFilePath(environment.chosen_folder())
        close = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)

        layout = QFormLayout(self)
        layout.addRow("Python to install with (optional)", self.python)
        layout.addRow("Or use this existing environment", self.existing)
        for widget in (self.status, self.button, self.bar, self.log, close):
            layout.addRow(widget)
        self.resize(640, 420)

        self.button.clicked.connect(self._begin)
        self.existing.fileChanged.connect(lambda folder: QgsSettings().setValue(environment.SETTING, folder))
        self.stepped.connect(self._show_step)
        self.logged.connect(self.log.appendPlainText)
        self.ended.connect(self._show_end)
        close.rejected.connect(self.reject)

    def _begin(self) -> None:
        self.button.setEnabled(False)
        self._worker = threading.Thread(target=self._install, args=(self.python.filePath(),), daemon=True)
        self._worker.start()

    def _install(self, python: str) -> None:
        try:
            install(self.stepped.emit, self.logged.emit, self._cancelled, python)
        except (EngineError, OSError) as error:
            self.ended.emit(str(error))
        except CancelledError:
            return
        else:
            self.ended.emit("")

    def _show_step(self, done: int, total: int, text: str) -> None:
        self.bar.setRange(0, total)
        self.bar.setValue(done)
        self.status.setText(text)

    def _show_end(self, error: str) -> None:
        self.button.setEnabled(True)
        if error:
            self.status.setText(error)
        else:
            self.existing.setFilePath("")
            QgsSettings().setValue(environment.SETTING, "")

    def done(self, result: int) -> None:
        self._cancelled.set()
        if self._worker is not None:
            self._worker.join()
        super().done(result)


def show_setup(parent: Any) -> None:
    SetupDialog(parent).exec()
