"""The dock's settings, saved with the project."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from .widgets import NumberBox


def _widgets(panels: list[QWidget]) -> dict[str, Any]:
    """Layers come first, since a change of terrain unticks a box."""
    kinds = QgsFileWidget, QCheckBox, QComboBox, QLineEdit, NumberBox
    found = [
        (f"{type(panel).__name__}.{name}", widget)
        for panel in panels
        for name, widget in {**vars(panel), **getattr(panel, "boxes", {})}.items()
        if isinstance(widget, kinds)
    ]
    return dict(sorted(found, key=lambda item: not isinstance(item[1], QgsMapLayerComboBox)))


def _value(widget: Any) -> Any:
    if isinstance(widget, QgsMapLayerComboBox):
        return widget.currentLayer() and widget.currentLayer().id()
    if isinstance(widget, QgsFileWidget):
        return QgsProject.instance().writePath(widget.filePath())
    if isinstance(widget, QComboBox):
        return widget.currentText()
    return (
        widget.isChecked()
        if isinstance(widget, QCheckBox)
        else widget.number()
        if isinstance(widget, NumberBox)
        else widget.text()
    )


def _set(widget: Any, value: Any) -> None:
    if isinstance(widget, QgsMapLayerComboBox):
        widget.setLayer(QgsProject.instance().mapLayer(value or ""))
    elif isinstance(widget, QgsFileWidget):
        widget.setFilePath(QgsProject.instance().readPath(value))
    elif isinstance(widget, QComboBox):
        widget.setCurrentText(value)
    elif isinstance(widget, QCheckBox):
        widget.setChecked(value)
    else:
        (widget.show_number if isinstance(widget, NumberBox) else widget.setText)(value)


def save_settings(panels: list[QWidget]) -> None:
    values = {name: _value(widget) for name, widget in _widgets(panels).items()}
    QgsProject.instance().writeEntry("geoitu", "settings", json.dumps(values))


def restore_settings(panels: list[QWidget]) -> None:
    values = json.loads(QgsProject.instance().readEntry("geoitu", "settings", "{}")[0])
    for name, widget in _widgets(panels).items():
        if name in values:
            _set(widget, values[name])
