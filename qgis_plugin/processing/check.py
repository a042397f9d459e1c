from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterVectorDestination,
)

from .base import GeoituAlgorithm, Job, advanced, number
from .results import run_into_layer
from .sites import ANTENNA, BASIC, add_sites, write_register


class Check(GeoituAlgorithm):
    """Checks what each transmitter radiates toward data relay satellites, against ITU-R F.1249 or F.1247.

    Sites need antenna_height_m, frequency_ghz, gain_dbi, eirp_density_dbw_mhz, and azimuth_deg and elevation_deg or
    their far end. Buildings need height_m. Read the conditions of a pass: it may rest on the terrain. A verdict
    is unassessed where a blank cell decides it; the field assumptions lists what was assumed.
    """

    title = "Check transmitters"

    def add_parameters(self) -> None:
        add_sites(self, (*BASIC, *ANTENNA, "elevation_deg", "system", "eirp_density_dbw_mhz", "atpc_range_db"))
        self.add_terrain()
        self.add_strict()
        self.addParameter(QgsProcessingParameterFeatureSource("OBSTACLES", "Buildings", optional=True))
        self.add_option("--vapour-density", number("VAPOUR_DENSITY", "Vapour density in the driest month (g/m³)", 0))
        self.add_option("--inclination", number("INCLINATION", "Inclination of the satellites (°)", 0))
        positions = QgsProcessingParameterFile("POSITIONS", "Newer list of positions", extension="toml", optional=True)
        self.add_option("--positions", advanced(positions))
        self.addParameter(
            QgsProcessingParameterVectorDestination("OUTPUT", "Checks", QgsProcessing.SourceType.TypeVectorPoint)
        )
        self.addParameter(
            QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", None, True, False)
        )

    def compute(self, job: Job) -> dict[str, Any]:
        arguments, results = ["check", write_register(self, job), *self.options(job)], {}
        if job.parameters.get("OBSTACLES"):
            # Asking for a format that layers seldom have makes QGIS export, unsaved edits included.
            path = self.parameterAsCompatibleSourceLayerPath(
                job.parameters, "OBSTACLES", job.context, ["geojsonl"], "gpkg", job.feedback
            )
            arguments.append(f"--obstacles={path}")
        if job.parameters.get("REPORT"):
            results["REPORT"] = self.parameterAsFileOutput(job.parameters, "REPORT", job.context)
            arguments.append(f"--report={results['REPORT']}")
        return {**results, **run_into_layer(self, job, arguments, "checks")}
