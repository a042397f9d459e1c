from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterVectorDestination

from .base import GeoituAlgorithm, Job
from .results import run_into_layer
from .sites import BASIC, add_sites, write_register
from .zones import RECEIVER, add_link_options


class Screen(GeoituAlgorithm):
    """Lists the pairs of a proposed earth station and a receiver, worst first, with the link budget of each.

    Stations need antenna_height_m and frequency_ghz, and take the terminal chosen here unless they give their own.

    Stations that each pass can fail together: a GeoPackage output also holds the layer receivers, with the sums.
    """

    title = "Screen earth stations"

    def add_parameters(self) -> None:
        own = ("terminal", "power_dbw", "bandwidth_mhz", "gain_dbi", "satellite_lon_deg")
        add_sites(self, (*BASIC, *own), "STATIONS", "Earth stations")
        add_sites(self, RECEIVER)
        self.add_terrain()
        add_link_options(self)
        self.addParameter(
            QgsProcessingParameterVectorDestination("OUTPUT", "Pairs", QgsProcessing.SourceType.TypeVectorLine)
        )

    def compute(self, job: Job) -> dict[str, Any]:
        registers = [write_register(self, job, "STATIONS"), f"--sites={write_register(self, job)}"]
        results = run_into_layer(self, job, ["screen", *registers, *self.options(job)], "pairs")
        for row in job.answers[-1]["receivers"]:
            if row["verdict"] != "pass":
                job.feedback.pushWarning(
                    f"Receiver {row['site_id']}: {row['verdict']}, by {-row['margin_db']:.1f} dB in sum."
                )
        return results
