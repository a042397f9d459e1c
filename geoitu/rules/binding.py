"""Which limits bind a transmitter, and so which cells its row must fill."""

import math
from collections.abc import Collection, Iterator
from functools import cache, partial
from importlib import import_module

from geoitu.options.check import DEFAULT_RULES, RULE_NAMES
from geoitu.rules.rule import Avoidance, Emission, Limits, Rule
from geoitu.stations.roles import Role
from geoitu.stations.site import Site
from geoitu.stations.validation import NO_WIDTH, Cells, Fault, antenna_faults, is_usable, understand

# The list is kept with the options, so that the help can offer the rules without loading them.
RULES: dict[str, Rule] = {rule: import_module(f"geoitu.rules.{rule}").RULE for rule in RULE_NAMES}
# The satellite positions that a rule protects, by the rule's title
POSITIONS = {rule.name: rule.positions for rule in RULES.values() if rule.positions}


def _number(cells: Cells, column: str) -> float | None:
    """A cell's value, or None if it is blank or out of range."""
    return cells[column] if is_usable(cells, column) else None


def _limits(cells: Cells, rule: str) -> Limits:
    emission = Emission(
        frequency_ghz=cells["frequency_ghz"],
        occupied_mhz=max(_number(cells, "bandwidth_mhz") or 0.0, _number(cells, "widest_bandwidth_mhz") or 0.0),
        system=cells.get("system", "p-p"),
        gain_dbi=_number(cells, "gain_dbi"),
        atpc_range_db=_number(cells, "atpc_range_db") or 0.0,
    )
    return RULES[rule].limits_for(emission) or Limits(None, _in_no_band(emission.frequency_ghz, [rule]))


def _in_no_band(frequency_ghz: float, rules: Collection[str]) -> str:
    return f"{frequency_ghz:g} GHz is in no band of {' or '.join(RULES[rule].name for rule in rules)}."


def limits_of(site: Site, rule: str) -> Limits:
    """The limits that a rule sets for a site. If it sets none, their `reason` says why."""
    return _limits(vars(site), rule)


def unbound_reason(site: Site, rules: Collection[str]) -> str:
    """Why none of these rules binds a site, and which other rule would."""
    reasons = {rule: limits_of(site, rule).reason for rule in RULES}
    # A rule that covers the band but exempts the site has the more telling reason.
    exemptions = (reasons[rule] for rule in rules if reasons[rule] != _in_no_band(site.frequency_ghz, [rule]))
    reason = next(exemptions, None) or _in_no_band(site.frequency_ghz, rules)
    others = [f"{RULES[rule].name} (the rule {rule})" for rule in RULES if rule not in rules and not reasons[rule]]
    return f"{reason} {' and '.join(others)} would apply." if others else reason


def _avoidance_faults(cells: Cells, avoidance: Avoidance, recommendation: str | None) -> Iterator[Fault]:
    """The cells that a limit on the total e.i.r.p. needs, and that the row lacks."""
    if "eirp_dbw" not in cells:
        if "eirp_density_dbw_mhz" not in cells:
            yield "eirp_dbw", f"is missing, and {recommendation} limits it"
        elif not cells["given"] & {"bandwidth_mhz", "widest_bandwidth_mhz"}:
            yield "bandwidth_mhz", f"is missing, and {recommendation} needs it for the total e.i.r.p."
    needed = {"azimuth_deg"}
    if avoidance.most_input_dbw < math.inf:
        needed.add("gain_dbi")
    for column, cause in antenna_faults(cells):
        if column in needed and column not in cells:
            yield column, cause


def _density_faults(cells: Cells, limits: Limits) -> Iterator[Fault]:
    """The cells that a limit on the e.i.r.p. density needs, and that the row lacks."""
    if "eirp_density_dbw_mhz" not in cells:
        if "eirp_dbw" in cells and "bandwidth_mhz" not in cells["given"]:
            yield NO_WIDTH
        else:
            yield "eirp_density_dbw_mhz", f"is missing, and {limits.recommendation} limits it"
    if limits.looks_at_beam:
        yield from antenna_faults(cells)


def _transmitter_faults(rules: tuple[str, ...], cells: Cells) -> Iterator[Fault]:
    """What a row lacks for these rules, with at most one fault for a column."""
    if not is_usable(cells, "frequency_ghz"):
        return
    causes: dict[str, str] = {}
    for rule in rules:
        limits = _limits(cells, rule)
        if limits.avoidance:
            causes.update(_avoidance_faults(cells, limits.avoidance, limits.recommendation))
        elif limits.reason is None:
            causes.update(_density_faults(cells, limits))
    yield from causes.items()


@cache
def transmitting(rules: tuple[str, ...]) -> Role[Site]:
    """How to read a register for a check of these rules. A row needs a level and an antenna only if a limit does."""
    return Role("transmitters", Site, partial(understand, needs=partial(_transmitter_faults, rules)), side="tx")


TRANSMITTING = transmitting(DEFAULT_RULES)
