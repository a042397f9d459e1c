"""A zone's margin, as a raster layer that lasts until the zone changes."""

from __future__ import annotations

import tempfile
from pathlib import Path

from qgis.core import (
    QgsColorRampShader,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

MARK = "geoitu/heat_map"
_STEPS = (
    (-20, "#5f1a6b", "20 dB or more over"),
    (-10, "#a61e4d", "10 to 20 dB over"),
    (0, "#f08a24", "Up to 10 dB over"),
    (10, "#f0e442", "Up to 10 dB under"),
    (20, "#56b4e9", "10 to 20 dB under"),
)


def remove_heat_map() -> None:
    project = QgsProject.instance()
    project.removeMapLayers([own.id() for own in project.mapLayers().values() if own.customProperty(MARK)])


def add_heat_map(geotiff: bytes) -> None:
    path = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()), "margin.tif")  # which QGIS clears as it ends
    path.write_bytes(geotiff)
    layer, ramp, shader = QgsRasterLayer(str(path), "Margin"), QgsColorRampShader(), QgsRasterShader()
    ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [QgsColorRampShader.ColorRampItem(db, QColor(colour), text) for db, colour, text in _STEPS]
    )
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.setOpacity(0.6)
    layer.setCustomProperty(MARK, True)
    QgsProject.instance().addMapLayer(layer, False)
    QgsProject.instance().layerTreeRoot().insertLayer(0, layer)
