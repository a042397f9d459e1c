"""The ways in which a register gives a transmitter's level."""

import math

from geoitu.inputs.registers.records import IS_SPECTRAL
from geoitu.stations.validation import NO_WIDTH, Cells, as_word, density_dbw_mhz, is_usable

LEVEL_COLUMNS: dict[str, type] = {"power_dbw": float}


def derive_levels(cells: Cells, *, is_earth_station: bool) -> dict[str, str]:
    """Bring a row's power, e.i.r.p. or density into the form that its record needs. Returns any fault, by column.

    A density becomes the most in any 1 MHz. Without one, power and gain give the total e.i.r.p.
    An earth station keeps `power_dbw`, which is one of its columns, and needs its total as a density.
    """
    power_dbw = None if is_earth_station else cells.pop("power_dbw", None)
    # In sites that are read again, an e.i.r.p. that came from power and gain follows them.
    fed_dbw = cells.pop("fed_dbw", None)
    if power_dbw is None:
        power_dbw = fed_dbw
    if cells.pop(IS_SPECTRAL, False) and is_usable(cells, "eirp_density_dbw_mhz", "bandwidth_mhz"):
        cells["eirp_density_dbw_mhz"] += 10 * math.log10(min(cells["bandwidth_mhz"], 1))
    if not is_earth_station and as_word("role", str(cells.get("role"))) == "rx":
        cells.pop("eirp_dbw", None)
        return {}
    if "eirp_density_dbw_mhz" in cells:
        return {}
    needs_eirp = "eirp_dbw" not in cells or fed_dbw is not None
    if needs_eirp and isinstance(power_dbw, int | float) and is_usable(cells, "gain_dbi"):
        cells["eirp_dbw"] = power_dbw + cells["gain_dbi"]
        if not is_earth_station:
            cells["fed_dbw"] = power_dbw
    if is_earth_station and "eirp_dbw" in cells:
        if "bandwidth_mhz" not in cells:
            return dict([NO_WIDTH])
        if is_usable(cells, "eirp_dbw", "bandwidth_mhz"):
            cells["eirp_density_dbw_mhz"] = density_dbw_mhz(cells["eirp_dbw"], cells["bandwidth_mhz"])
    return {}
