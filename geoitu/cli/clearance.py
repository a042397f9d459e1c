"""geoitu clearance"""

from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.cli._commands import command

if TYPE_CHECKING:
    from geoitu.studies.clearance import Clearance

_HELP = """Tell whether a ray clears the terrain (P.619 Annex E).

Aim it with --satellite, with --azimuth and --elevation, or with --far-lat, --far-lon and --far-height.
"""


def show(ray: "Clearance") -> None:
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


COMMAND = command("clearance", _HELP, show)
