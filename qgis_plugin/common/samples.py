"""The sample data as layers."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsHillshadeRenderer,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl

from .layers import apply_style
from .source import SOURCE

_M_PER_DEG = 100_000


def add_sample_layers(canvas: Any) -> Any:
    """Add the terrain and the two registers, zoom to them, and return the terrain."""
    project, folder = QgsProject.instance(), SOURCE / "sample_data"
    dem = QgsRasterLayer(str(folder / "jacksboro.tif"), "Jacksboro terrain (USGS)")
    hillshade = QgsHillshadeRenderer(dem.dataProvider(), 1, 315, 45)
    hillshade.setZFactor(1 / _M_PER_DEG)
    dem.setRenderer(hillshade)
    dem.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    project.addMapLayer(dem)
    for name, title in (("links", "Sample receivers (made up)"), ("transmitters", "Sample transmitters (made up)")):
        url = QUrl.fromLocalFile(str(folder / f"jacksboro-{name}.csv")).toEncoded().data().decode()
        table = QgsVectorLayer(f"{url}?xField=lon&yField=lat&crs=EPSG:4326", title, "delimitedtext")
        sites = table.materialize(QgsFeatureRequest())  # in memory, so that it can be edited
        apply_style(sites, "sites")
        project.addMapLayer(sites)
    if not canvas.mapSettings().destinationCrs().isValid():
        canvas.setDestinationCrs(dem.crs())
    to_canvas = QgsCoordinateTransform(dem.crs(), canvas.mapSettings().destinationCrs(), project)
    canvas.setExtent(to_canvas.transformBoundingBox(dem.extent()))
    canvas.refresh()
    return dem
