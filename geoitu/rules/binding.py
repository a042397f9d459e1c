"""Which limits bind a transmitter, and so what its row must hold."""

from collections.abc import Iterator
from functools import partial

from geoitu.rules import f1247, f1249
from geoitu.rules.rule import Emission, Limits
from geoitu.stations.roles import Role
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells, Fault, antenna_faults, is_usable, understand

RULES = {rule.name: rule for rule in (f1249.RULE, f1247.RULE)}


def _limits(cells: Cells) -> Limits:
    numbers = ("bandwidth_mhz", "widest_bandwidth_mhz", "gain_dbi", "atpc_range_db")
    width, widest, gain_dbi, atpc_db = (cells[name] if is_usable(cells, name) else None for name in numbers)
    frequency_ghz, system = cells["frequency_ghz"], cells.get("system", "p-p")
    emission = Emission(frequency_ghz, max(width or 0.0, widest or 0.0), system, gain_dbi, atpc_db or 0.0)
    for rule in RULES.values():
        if limits := rule.limits_for(emission):
            return limits
    return Limits(None, f"{frequency_ghz:g} GHz is in no band of {' or '.join(RULES)}.")


def limits_of(site: Site) -> Limits:
    return _limits(vars(site))


def _transmitter_faults(cells: Cells) -> Iterator[Fault]:
    if not is_usable(cells, "frequency_ghz"):
        return
    limits = _limits(cells)
    if limits.reason is None and "eirp_density_dbw_mhz" not in cells:
        yield "eirp_density_dbw_mhz", f"is missing, and {limits.recommendation} limits it"
    if limits.positions or limits.arc:
        yield from antenna_faults(cells)


# A row under no limit needs neither a level nor an antenna, so it becomes a Transmitter only where a limit asks.
TRANSMITTING = Role("transmitters", Site, partial(understand, needs=_transmitter_faults), "tx")
