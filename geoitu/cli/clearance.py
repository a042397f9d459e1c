"""geoitu clearance"""

from collections import Counter
from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import RaysResult
    from geoitu.studies.clearance import Clearance

HELP = """Tell whether a ray clears the terrain (P.619 Annex E).

Aim it with --satellite, with --azimuth and --elevation, or with --far-lat, --far-lon and --far-height.
With --sites, it tests that ray from every site of a register.
"""
_WORST_FIRST = ("blocked", "unassessed", "grazing", "clear")


def _show_rays(result: "RaysResult") -> None:
    rays = sorted(result.rays, key=lambda ray: (_WORST_FIRST.index(ray.status), -(ray.diffraction_loss_db or 0)))
    counts = Counter(ray.status for ray in rays)
    _console.write(", ".join(f"{count:,} {status}" for status, count in counts.items()))
    _console.write_table(
        {
            "Site": "",
            "Ray": "",
            "Azimuth (°)": ".2f",
            "Elevation (°)": ".2f",
            "Diffraction (dB)": ".1f",
            "Obstacle (km)": ".2f",
        },
        [
            (
                ray.site_id,
                f"{ray.status}, below the horizon" if ray.below_horizon else ray.status,
                ray.azimuth_deg,
                ray.elevation_deg,
                None if ray.below_horizon else ray.diffraction_loss_db,
                ray.obstacle.distance_km if ray.obstacle and not ray.below_horizon else None,
            )
            for ray in rays
        ],
    )
    for note in dict.fromkeys(note for ray in rays for note in ray.notes):
        _console.write(note)
    _console.write_assumptions([ray.assumptions for ray in rays], "rays")


def _show_ray(ray: "Clearance") -> None:
    _console.write(f"{ray.outcome}: azimuth {ray.azimuth_deg:.2f}°, apparent elevation {ray.elevation_deg:.2f}°")
    if (worst := ray.obstacle) is not None and not ray.below_horizon:
        _console.write(
            f"Worst obstacle: {worst.distance_km:.2f} km away at {worst.lat:.5f}, {worst.lon:.5f};"
            f" ground {worst.ground_m:.1f} m, clearance {worst.clearance_m:+.1f} m"
        )
        _console.write(f"Diffraction: {ray.diffraction_loss_db:.1f} dB (nu = {ray.nu:.2f})")
    if not ray.below_horizon:
        _console.write(f"Ground checked to {ray.checked_km:.1f} km")
    for line in ray.notes:
        _console.write(line)
    _console.write_assumptions([ray.assumptions], "rays")


def show(result: "Clearance | RaysResult") -> None:
    from geoitu.jobs import RaysResult

    if isinstance(result, RaysResult):
        _show_rays(result)
    else:
        _show_ray(result)
