from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
)

from ..common.presets import TERMINALS
from ..common.source import DEFAULTS
from .base import GeoituAlgorithm, Job, advanced, number
from .results import run_into_layer
from .sites import ANTENNA, BASIC, add_sites, write_register

RECEIVER = (*BASIC, "receiver", *ANTENNA, "elevation_deg", "max_interference_dbw", "noise_figure_db")


def add_link_options(algorithm: GeoituAlgorithm) -> None:
    """The terminal, and the path from it."""
    presets = QgsProcessingParameterEnum("TERMINAL", "Terminal", list(TERMINALS), False, TERMINALS[0], False, True)
    algorithm.add_option("--terminal", presets)
    own = QgsProcessingParameterFile(
        "TERMINAL_FILE", "Terminal file, in place of the preset", extension="toml", optional=True
    )
    algorithm.add_option("--terminal", advanced(own))
    algorithm.add_option(
        "--satellite", number("SATELLITE", "Satellite that the terminal points at (°, east positive)", optional=True)
    )
    for flag, parameter in (
        ("--earth-radius", number("EARTH_RADIUS", "Effective Earth radius (km)", DEFAULTS["EARTH_RADIUS_KM"])),
        ("--gas-db-km", number("GAS_DB_KM", "Gas loss (dB/km), in place of P.676", optional=True)),
        ("--extra-loss", number("EXTRA_LOSS", "Feeder or other loss (dB)", 0)),
    ):
        algorithm.add_option(flag, advanced(parameter))
    algorithm.add_strict()


class Zones(GeoituAlgorithm):
    """Maps the ground where a satellite terminal must not transmit, round each receiver (ITU-R SF.1719).

    Sites need antenna_height_m, frequency_ghz, and a receiver preset (sub-a to sub-d, hub-1 to hub-5) or their own
    gain, bandwidth and limit. A dish also needs azimuth_deg. Choose fields with other names under the advanced
    parameters.

    Hatched ground is unassessed, not safe: the terrain does not cover it.
    """

    title = "Exclusion zones"

    def add_parameters(self) -> None:
        add_sites(self, RECEIVER)
        self.add_terrain()
        add_link_options(self)
        self.add_option(
            "--terminal-height", number("TERMINAL_HEIGHT", "Terminal height (m)", DEFAULTS["TERMINAL_HEIGHT_M"])
        )
        self.add_option("--max-distance", number("MAX_DISTANCE", "Maximum distance (km)", optional=True))
        self.add_option(
            "--bands", QgsProcessingParameterString("BANDS", "Bands (dB over the limit, as 10,20)", optional=True)
        )
        polygons = QgsProcessing.SourceType.TypeVectorPolygon
        self.addParameter(QgsProcessingParameterVectorDestination("OUTPUT", "Zones", polygons))

    def compute(self, job: Job) -> dict[str, Any]:
        return run_into_layer(self, job, ["zones", write_register(self, job), *self.options(job)], "zones")
