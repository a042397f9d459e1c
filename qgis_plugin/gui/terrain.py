"""The choice of terrain, which both tabs share."""

from __future__ import annotations

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QWidget

from ..common.layers import dem_options

_SEA = "No data is sea"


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
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(QLabel("Terrain"))
        layout.addWidget(self.layers, stretch=1)
        layout.addWidget(self.copernicus)
        layout.addWidget(self.sea)
        self.layers.layerChanged.connect(self.changed)
        self.copernicus.toggled.connect(self.changed)
        self.sea.toggled.connect(self.changed)

    def options(self) -> list[str]:
        """The engine's options for this terrain. Raises ValueError with a plain message."""
        layer = self.layers.currentLayer()
        sources = [] if layer is None else dem_options(layer)
        sources += ["--dem", "copernicus"] if self.copernicus.isChecked() else []
        if not sources:
            raise ValueError(
                "Add a terrain raster to the project, tick Copernicus, or use Plugins > geoitu > Load sample data."
            )
        return [*sources, "--missing", "sea" if self.sea.isChecked() else "unknown"]


def reword(warning: str) -> str:
    """The engine's warning as a sentence, naming the dock's box in place of the command line's option."""
    warning = warning.replace("pass --missing sea", f"tick “{_SEA}”")
    return f"Warning: {warning.rstrip('.')}."
