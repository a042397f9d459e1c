"""Small widgets that the panels use."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent, QValidator
from qgis.PyQt.QtWidgets import QDialog, QDoubleSpinBox, QFrame, QLabel, QScrollArea, QSizePolicy, QVBoxLayout, QWidget


def plain_label(text: str = "") -> QLabel:
    """A label that never reads its text as HTML, since messages quote file names and attributes."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


class NumberBox(QDoubleSpinBox):
    """A number with its unit. One made without a value is optional: a step under its range means "not set"."""

    def __init__(self, low: float, high: float, value: float | None, unit: str, decimals: int = 1) -> None:
        super().__init__()
        self._optional = value is None
        self.setDecimals(decimals)
        self.setRange(low - 1 if self._optional else low, high)
        self.setSuffix(unit)
        self.setSpecialValueText("not set" if self._optional else "")
        # Half-typed numbers are not worth a run of the engine.
        self.setKeyboardTracking(False)
        self.show_number(value)

    def number(self) -> float | None:
        return None if self._optional and self.value() == self.minimum() else self.value()

    def show_number(self, value: float | None) -> None:
        """Set the value without announcing a change."""
        self.blockSignals(True)
        self.setValue(self.minimum() if value is None else value)
        self.blockSignals(False)

    def valueFromText(self, text: str) -> float:
        return self.minimum() if self._is_cleared(text) else super().valueFromText(text)

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if self._is_cleared(text):
            return QValidator.State.Acceptable, text, position
        return super().validate(text, position)

    def _is_cleared(self, text: str) -> bool:
        return self._optional and text.replace(self.suffix(), "").strip() in ("", self.specialValueText())


class Picture(QWidget):
    """A plot fitted to the dock's width. A click opens it at full size."""

    def __init__(self, png: bytes, title: str) -> None:
        super().__init__()
        self.pixmap = QPixmap()
        self.pixmap.loadFromData(png)
        self.setAccessibleName(title)
        self.setToolTip("Click to enlarge")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setFixedHeight(self.width() * self.pixmap.height() // max(self.pixmap.width(), 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        # The painter's own scaling drops thin lines.
        width_px = round(self.width() * self.devicePixelRatioF())
        fitted = self.pixmap.scaledToWidth(width_px, Qt.TransformationMode.SmoothTransformation)
        QPainter(self).drawPixmap(self.rect(), fitted)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        dialog = QDialog(self.window())
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(self.accessibleName())
        label = QLabel()
        label.setPixmap(self.pixmap)
        QVBoxLayout(dialog).addWidget(label)
        dialog.show()


def scrolled(*widgets: QWidget) -> QScrollArea:
    """So that long results fit a small screen."""
    area, page = QScrollArea(), QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(page)
    return area
