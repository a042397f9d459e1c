from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .base import Job
from .per_site import PerSiteAlgorithm
from .sites import BASIC, FAR_END, add_sites


class Clearance(PerSiteAlgorithm):
    """Tells whether a ray from each site clears the terrain (ITU-R P.619 Annex E), and where its worst obstacle is.

    Sites need antenna_height_m and frequency_ghz. Give a satellite, or an azimuth and an elevation. With neither, each
    ray goes to the far end of its own link: far_lat, far_lon and far_antenna_height_m.
    """

    title = "Ray clearance"
    # The layer of sites is read here, so the engine's options for reading a register do not apply.
    own_flags = (*PerSiteAlgorithm.own_flags, "--mapping", "--set", "--layer", "--encoding", "--format", "--crs")
    own_flags += ("--patterns", "--skip-invalid", "--threads")
    result_fields = (
        "status:string",
        *(f"{name}:double" for name in ("azimuth_deg", "elevation_deg", "nu", "diffraction_loss_db", "checked_km")),
        *(f"obstacle_{name}:double" for name in ("distance_km", "lat", "lon", "ground_m", "clearance_m")),
    )

    def add_inputs(self) -> None:
        add_sites(self, (*BASIC, *FAR_END))
        self.add_terrain()

    def flags_for(self, job: Job) -> dict[str, str]:
        flags = {**self.site_flags, "frequency_ghz": "--frequency"}
        if all(job.parameters.get(name) in (None, "") for name in ("SATELLITE", "AZIMUTH", "ELEVATION")):
            flags.update(zip(FAR_END, ("--far-lat", "--far-lon", "--far-height")))
        return flags

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        yield site, {**answer, **{f"obstacle_{name}": value for name, value in (answer["obstacle"] or {}).items()}}
