from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .base import Job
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

    def add_inputs(self) -> None:
        add_sites(self, (*BASIC, "gain_dbi"))
        self.add_terrain()

    def flags_for(self, job: Job) -> dict[str, str]:
        return {**self.site_flags, "frequency_ghz": "--frequency", "gain_dbi": "--gain"}

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        for budget in answer["budgets"]:
            yield site, {**budget, "status": answer["status"], "notes": "\n".join(answer["notes"])}
