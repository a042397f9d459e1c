"""The ways in which a register gives a transmitter's level."""

import math
from collections.abc import Iterator

from geoitu.inputs.registers.records import IS_SPECTRAL
from geoitu.stations.validation import NO_WIDTH, Cells, Fault, as_word, density_dbw_mhz, is_usable

LEVEL_COLUMNS: dict[str, type] = {"power_dbw": float}


def density_faults(cells: Cells, *, keeps_power: bool) -> Iterator[Fault]:
    """Make the density the most in any 1 MHz, and a total e.i.r.p. of power and gain where no level is given.

    An earth station `keeps_power`, which is its own column, and needs its total as a density.
    """
    power_dbw = None if keeps_power else cells.pop("power_dbw", None)
    # In sites that are read again, an e.i.r.p. that came of power and gain follows them.
    if (fed_dbw := cells.pop("fed_dbw", None)) is not None and power_dbw is None:
        power_dbw = fed_dbw
    if cells.pop(IS_SPECTRAL, False) and is_usable(cells, "eirp_density_dbw_mhz", "bandwidth_mhz"):
        cells["eirp_density_dbw_mhz"] += 10 * math.log10(min(cells["bandwidth_mhz"], 1))
    if as_word("role", str(cells.get("role"))) == "rx" and not keeps_power:
        cells.pop("eirp_dbw", None)
    elif "eirp_density_dbw_mhz" not in cells:
        is_open = "eirp_dbw" not in cells or fed_dbw is not None
        if is_open and isinstance(power_dbw, int | float) and is_usable(cells, "gain_dbi"):
            cells["eirp_dbw"] = power_dbw + cells["gain_dbi"]
            cells |= {} if keeps_power else {"fed_dbw": power_dbw}
        if keeps_power and is_usable(cells, "eirp_dbw", "bandwidth_mhz"):
            cells["eirp_density_dbw_mhz"] = density_dbw_mhz(cells["eirp_dbw"], cells["bandwidth_mhz"])
        elif keeps_power and "eirp_dbw" in cells and "bandwidth_mhz" not in cells:
            yield NO_WIDTH
