from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterString

from .base import Job, advanced, number
from .per_site import PerSiteAlgorithm
from .sites import BASIC, add_sites

_TERMS = ("total", "free_space", "polarisation", "gas", "beam_spreading", "scintillation", "diffraction")


class Loss(PerSiteAlgorithm):
    """Itemises the clear-air loss from each site to a satellite (ITU-R P.619), with a row for each percentage of time.

    Sites need antenna_height_m and frequency_ghz. The notes say where a mechanism is out of its range.
    """

    title = "Loss to a satellite"
    result_fields = (
        "status:string",
        "time_percent:double",
        *(f"{term}_db:double" for term in _TERMS),
        "notes:string(0)",
    )

    def add_parameters(self) -> None:
        add_sites(self, (*BASIC, "gain_dbi"))
        self.add_terrain()
        self.add_option("--satellite", number("SATELLITE", "Satellite longitude (°, east positive)"))
        self.add_option("--percent", QgsProcessingParameterString("PERCENT", "Percentages of time, as 0.1,50", "50"))
        for flag, name, label in (
            ("--satellite-lat", "SATELLITE_LAT", "Satellite latitude, if not geostationary (°)"),
            ("--satellite-altitude", "SATELLITE_ALTITUDE", "Satellite altitude, if not geostationary (km)"),
            ("--vapour-density", "VAPOUR_DENSITY", "Vapour density (g/m³)"),
            ("--wet-refractivity", "WET_REFRACTIVITY", "Wet refractivity (N)"),
            ("--polarisation-loss", "POLARISATION_LOSS", "Polarisation loss (dB)"),
        ):
            self.add_option(flag, advanced(number(name, label, optional=True)))
        self.add_output("Loss")

    def flags_for(self, job: Job) -> dict[str, str]:
        return {**self.site_flags, "frequency_ghz": "--frequency", "gain_dbi": "--gain"}

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        for budget in answer["budgets"]:
            yield site, {**budget, "status": answer["status"], "notes": "\n".join(answer["notes"])}
