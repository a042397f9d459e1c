"""Which limits bind a transmitter, and so what its row must hold."""

from collections.abc import Collection, Iterator
from functools import cache, partial

from geoitu.options.check import DEFAULT_RULES
from geoitu.rules import f1247, f1249, fcc, sf406
from geoitu.rules.rule import Emission, Limits
from geoitu.stations.roles import Role
from geoitu.stations.site import Site
from geoitu.stations.validation import NO_WIDTH, Cells, Fault, antenna_faults, is_usable, understand

RULES = {"f1249": f1249.RULE, "f1247": f1247.RULE, "sf406": sf406.RULE, "fcc": fcc.RULE}
# By the name of each rule that protects a list of them
POSITIONS = {rule.name: rule.positions for rule in RULES.values() if rule.positions}


def _limits(cells: Cells, rule: str) -> Limits:
    numbers = ("bandwidth_mhz", "widest_bandwidth_mhz", "gain_dbi", "atpc_range_db")
    width, widest, gain_dbi, atpc_db = (cells[name] if is_usable(cells, name) else None for name in numbers)
    frequency_ghz, system = cells["frequency_ghz"], cells.get("system", "p-p")
    emission = Emission(frequency_ghz, max(width or 0.0, widest or 0.0), system, gain_dbi, atpc_db or 0.0)
    return RULES[rule].limits_for(emission) or Limits(None, _in_no_band(frequency_ghz, [rule]))


def _in_no_band(frequency_ghz: float, rules: Collection[str]) -> str:
    return f"{frequency_ghz:g} GHz is in no band of {' or '.join(RULES[rule].name for rule in rules)}."


def limits_of(site: Site, rule: str) -> Limits:
    return _limits(vars(site), rule)


def unbound_reason(site: Site, rules: Collection[str]) -> str:
    """Why none of these rules binds a site, and which other would."""
    limits = {rule: limits_of(site, rule) for rule in RULES}
    own = (reason for rule in rules if (reason := limits[rule].reason) != _in_no_band(site.frequency_ghz, [rule]))
    others = [
        f"{RULES[rule].name} (the rule {rule})" for rule in RULES if rule not in rules and not limits[rule].reason
    ]
    hint = f" {' and '.join(others)} would apply." if others else ""
    return (next(own, None) or _in_no_band(site.frequency_ghz, rules)) + hint


def _faults(cells: Cells, limits: Limits) -> Iterator[Fault]:
    has_total, has_density = "eirp_dbw" in cells, "eirp_density_dbw_mhz" in cells
    if avoidance := limits.avoidance:
        if not has_total and not has_density:
            yield "eirp_dbw", f"is missing, and {limits.recommendation} limits it"
        elif not has_total and not cells["given"] & {"bandwidth_mhz", "widest_bandwidth_mhz"}:
            yield "bandwidth_mhz", f"is missing, and {limits.recommendation} needs it for the total e.i.r.p."
        needed = {"azimuth_deg", *["gain_dbi"] * (avoidance.most_input_dbw < float("inf"))}
        yield from (fault for fault in antenna_faults(cells) if fault[0] in needed and fault[0] not in cells)
    elif limits.reason is None:
        if not has_density and has_total and "bandwidth_mhz" not in cells["given"]:
            yield NO_WIDTH
        elif not has_density:
            yield "eirp_density_dbw_mhz", f"is missing, and {limits.recommendation} limits it"
        if limits.looks_at_beam:
            yield from antenna_faults(cells)


def _transmitter_faults(rules: tuple[str, ...], cells: Cells) -> Iterator[Fault]:
    if is_usable(cells, "frequency_ghz"):
        yield from {name: why for rule in rules for name, why in _faults(cells, _limits(cells, rule))}.items()


@cache
def transmitting(rules: tuple[str, ...]) -> Role[Site]:
    """A row under no limit needs neither a level nor an antenna, so it is a Transmitter only where a limit asks."""
    return Role("transmitters", Site, partial(understand, needs=partial(_transmitter_faults, rules)), "tx")


TRANSMITTING = transmitting(DEFAULT_RULES)
