"""geoitu loss"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import LossResult

HELP = """Itemise the loss from a site to a satellite (P.619)."""
_TERMS = {
    "free_space_db": "Free space (dB)",
    "polarisation_db": "Polarisation (dB)",
    "gas_db": "Gas (dB)",
    "beam_spreading_db": "Beam spreading (dB)",
    "scintillation_db": "Scintillation (dB)",
    "diffraction_db": "Diffraction (dB)",
    "total_db": "Total (dB)",
    "vapour_density_g_m3": "Vapour density (g/m³)",
}


def show(found: "LossResult") -> None:
    _console.write(
        f"{found.status}: azimuth {found.azimuth_deg:.2f}°, apparent elevation {found.elevation_deg:.2f}°,"
        f" {found.range_km:,.0f} km"
    )
    by_heading = {f"{budget.time_percent:g} %": budget for budget in found.budgets}
    rows = [[label, *(getattr(budget, name) for budget in by_heading.values())] for name, label in _TERMS.items()]
    _console.write_table({"Not exceeded for": ""} | dict.fromkeys(by_heading, ".2f"), rows)
    for note in found.notes:
        _console.write(note)
