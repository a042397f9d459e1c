"""The ways in which a register gives a transmitter's level."""

import math
from collections.abc import Iterator

from geoitu.io.registers.records import IS_SPECTRAL
from geoitu.stations.validation import Cells, Fault, as_word, is_usable

LEVEL_COLUMNS: dict[str, type] = {"eirp_dbw": float, "power_dbw": float}


def density_faults(cells: Cells, *, keeps_power: bool) -> Iterator[Fault]:
    """Make the density the most in any 1 MHz. A total e.i.r.p., or else power and gain, is spread over the bandwidth.

    An earth station `keeps_power`, which is its own column.
    """
    eirp_dbw, bandwidth_mhz = cells.pop("eirp_dbw", None), cells.get("bandwidth_mhz")
    power_dbw = None if keeps_power else cells.pop("power_dbw", None)
    if cells.pop(IS_SPECTRAL, False) and is_usable(cells, "eirp_density_dbw_mhz", "bandwidth_mhz"):
        cells["eirp_density_dbw_mhz"] += 10 * math.log10(min(cells["bandwidth_mhz"], 1))
    if "eirp_density_dbw_mhz" in cells or as_word("role", str(cells.get("role"))) == "rx":
        return
    if eirp_dbw is None and isinstance(power_dbw, int | float) and is_usable(cells, "gain_dbi", "bandwidth_mhz"):
        eirp_dbw = power_dbw + cells["gain_dbi"]
    if isinstance(eirp_dbw, int | float):
        if bandwidth_mhz is None:
            yield "bandwidth_mhz", "is missing, and the total e.i.r.p. needs it to give a density"
        elif isinstance(bandwidth_mhz, int | float) and bandwidth_mhz > 0:
            # No megahertz holds more than the whole of a narrower carrier.
            cells["eirp_density_dbw_mhz"] = eirp_dbw - 10 * math.log10(max(bandwidth_mhz, 1))
