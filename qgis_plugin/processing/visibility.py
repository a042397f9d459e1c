from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterExtent,
    QgsProcessingParameterRasterDestination,
)

from ..common.layers import WGS84
from .base import GeoituAlgorithm, Job
from .results import add_destination, run_into_layer


class Visibility(GeoituAlgorithm):
    """Maps where a ray to a geostationary satellite is clear, grazing, blocked or unassessed (ITU-R P.619 Annex E).

    The optional raster holds the diffraction loss in dB.
    """

    title, section, own_flags = "Satellite visibility", "Earth stations", ("--bounds",)
    defaults: ClassVar[dict[str, Any]] = {"--height": 5, "--frequency": 28}

    def add_inputs(self) -> None:
        self.add_terrain()
        self.addParameter(QgsProcessingParameterExtent("BOUNDS", "Area", optional=True))

    def add_outputs(self) -> None:
        add_destination(self, "Visibility", QgsProcessing.SourceType.TypeVectorPolygon)
        self.addParameter(QgsProcessingParameterRasterDestination("LOSS", "Diffraction loss", None, True, False))

    def compute(self, job: Job) -> dict[str, Any]:
        arguments = ["visibility", *self.options(job)]
        if job.parameters.get("BOUNDS"):
            box = self.parameterAsExtent(job.parameters, "BOUNDS", job.context, WGS84)
            arguments.append(f"--bounds={box.xMinimum()},{box.yMinimum()},{box.xMaximum()},{box.yMaximum()}")
        results = run_into_layer(self, job, arguments, "visibility")
        if job.parameters.get("LOSS"):
            results["LOSS"] = self.parameterAsOutputLayer(job.parameters, "LOSS", job.context)
            job.run([*arguments, f"--output={results['LOSS']}", "--overwrite"])
        return results
