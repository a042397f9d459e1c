from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterExtent,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterVectorDestination,
)

from .base import GeoituAlgorithm, Job, number
from .results import run_into_layer
from .sites import wgs84


class Visibility(GeoituAlgorithm):
    """Maps where a ray to a geostationary satellite is clear, grazing, blocked or unassessed (ITU-R P.619 Annex E).

    The optional raster holds the diffraction loss in dB.
    """

    title = "Satellite visibility"

    def add_parameters(self) -> None:
        self.add_terrain()
        self.add_option("--satellite", number("SATELLITE", "Satellite longitude (°, east positive)"))
        self.add_option("--height", number("HEIGHT", "Antenna height (m)", 5))
        self.add_option("--frequency", number("FREQUENCY", "Frequency (GHz)", 28))
        self.addParameter(QgsProcessingParameterExtent("BOUNDS", "Area", optional=True))
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        self.addParameter(QgsProcessingParameterVectorDestination("OUTPUT", "Visibility", polygons))
        self.addParameter(QgsProcessingParameterRasterDestination("LOSS", "Diffraction loss", None, True, False))

    def compute(self, job: Job) -> dict[str, Any]:
        arguments = ["visibility", *self.options(job)]
        if job.parameters.get("BOUNDS"):
            box = self.parameterAsExtent(job.parameters, "BOUNDS", job.context, wgs84())
            arguments.append(f"--bounds={box.xMinimum()},{box.yMinimum()},{box.xMaximum()},{box.yMaximum()}")
        results = run_into_layer(self, job, arguments, "visibility")
        if job.parameters.get("LOSS"):
            results["LOSS"] = self.parameterAsOutputLayer(job.parameters, "LOSS", job.context)
            job.run([*arguments, f"--output={results['LOSS']}", "--overwrite"])
        return results
