"""The choice of terrain, which all tabs share."""

from __future__ import annotations

import re

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLabel, QWidget

from ..common.layers import dem_options
from .heat_map import MARK

_SEA, _FEET, _SURFACE = "No data is sea", "Heights are in feet", "Level the sea floor"
_BOX_FOR = {
    "--missing sea": _SEA,
    "--dem-units ft": _FEET,
    "--sea-floor surface": _SURFACE,
}


class TerrainChooser(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
        # Base maps are rasters too, but hold no heights.
        self.layers.setExcludedProviders(["wms", "arcgismapserver"])
        self.sea = QCheckBox(_SEA)
        self.sea.setToolTip("Take all ground without data, beyond the raster too, as sea instead of unknown")
        self.copernicus = QCheckBox("Copernicus")
        self.copernicus.setToolTip("Download the Copernicus 30 m surface model wherever the layer has no data")
        self.feet = QCheckBox(_FEET)
        self.feet.setToolTip("For a raster that declares no unit of height")
        self.surface = QCheckBox(_SURFACE)
        self.surface.setToolTip("For a raster that holds the sea's depths: take its surface instead")
        choice = QHBoxLayout()
        choice.addWidget(QLabel("Terrain"))
        choice.addWidget(self.layers, stretch=1)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(choice, 0, 0, 1, 2)
        for index, box in enumerate((self.copernicus, self.sea, self.feet, self.surface)):
            layout.addWidget(box, 1 + index // 2, index % 2)
            box.toggled.connect(self.changed)
        self.layers.layerChanged.connect(self._change_layer)

    def _change_layer(self) -> None:
        # Feet, left over from another raster, would flatten this one.
        if self.feet.isChecked():
            self.feet.setChecked(False)
        else:
            self.changed.emit()

    def options(self) -> list[str]:
        """The engine's options for this terrain. Raises ValueError with a plain message."""
        layer = self.layers.currentLayer()
        if layer is not None and layer.customProperty(MARK):
            raise ValueError("The layer Margin holds no heights. Choose a terrain.")
        sources = [] if layer is None else dem_options(layer)
        sources += ["--dem", "copernicus"] if self.copernicus.isChecked() else []
        if not sources:
            raise ValueError(
                "Add a terrain raster to the project, tick Copernicus, or use Plugins > geoitu > Load sample data."
            )
        boxes = {box.text(): box for box in (self.sea, self.feet, self.surface)}
        return sources + [word for flag, text in _BOX_FOR.items() if boxes[text].isChecked() for word in flag.split()]


def name_boxes(message: str) -> str:
    """The engine's message, asking for a tick where it names one of the dock's boxes."""
    message = re.sub(
        f"(?:pass )?(“(?:{'|'.join(_BOX_FOR.values())}|Overwrite)”)", r"tick \1", message, flags=re.IGNORECASE
    )
    return message.replace(". tick", ". Tick")
