"""What a check assumes, and the blank cells whose other likely value would bring stricter limits."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from geoitu.propagation import assumed
from geoitu.propagation.aim import Aim
from geoitu.propagation.rays import Origin
from geoitu.rules.binding import limits_of
from geoitu.rules.rule import Limits
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import WIDE_DEG, Site, Transmitter

_LIKELY_ATPC_DB = 20.0
# A channel of unknown width may span this fraction of its frequency (260 MHz at 26 GHz), and 56 MHz in any band.
_LIKELY_FRACTIONAL_WIDTH = 0.01
_LIKELY_MHZ = 56.0


class Doubt(NamedTuple):
    """A blank cell whose other likely value would bring stricter limits."""

    assumption: Assumption
    # The site with that other value; None if the value is too unlikely to put a pass in doubt
    other_site: Site | None
    # The other value, to follow "It may fail with"
    words: str


def _if_stricter(site: Site, rule: str, limits: Limits, column: str, value: float | str) -> Site | None:
    """The site with this value in a column, if that adds a clause to its `limits` or changes one."""
    changed = site.model_copy(update={column: value})
    changed_limits = limits_of(changed, rule)
    for toward in ("positions", "arc", "axis", "avoidance"):
        clause = getattr(changed_limits, toward)
        if clause and clause != getattr(limits, toward):
            return changed
    return None


def doubts_of(site: Site, rule: str) -> Iterator[Doubt]:
    """Those of a site's blank power control, bandwidth and system that could change its limits under a rule."""
    if_stricter = partial(_if_stricter, site, rule, limits_of(site, rule))

    if site.atpc_range_db is None and (other := if_stricter("atpc_range_db", _LIKELY_ATPC_DB)):
        reason = f"Not given. The margin counts no power control, and a pass holds with {_LIKELY_ATPC_DB:g} dB of it."
        assumption = Assumption("atpc_range_db", 0, reason, is_own=True)
        yield Doubt(assumption, other, f"{_LIKELY_ATPC_DB:g} dB of power control")

    width_is_blank = not site.widest_bandwidth_mhz and (not site.bandwidth_mhz or site.is_filled_in("bandwidth_mhz"))
    likely_mhz = max(1000 * _LIKELY_FRACTIONAL_WIDTH * site.frequency_ghz, _LIKELY_MHZ)
    if width_is_blank and (other := if_stricter("bandwidth_mhz", likely_mhz)):
        reason = "Not given, and a wide channel would reach into a band with stricter limits."
        assumption = Assumption("bandwidth_mhz", 0, reason, is_own=True)
        yield Doubt(assumption, other, f"a bandwidth of {other.occupied_mhz:.0f} MHz")

    if site.is_filled_in("system") and site.system == "p-p" and (other := if_stricter("system", "p-mp-hub")):
        may_be_hub = site.pattern in ("sector", "omni") or (site.beamwidth_deg or 0) >= WIDE_DEG
        reason = "Not given. Point-to-multipoint stations have a further limit."
        assumption = Assumption("system", "p-p", reason, is_own=may_be_hub)
        yield Doubt(assumption, other if may_be_hub else None, "the limits of a hub")


def assumptions_of(site: Site, rule: str, origin: Origin, aim: Aim) -> Iterator[Assumption]:
    """All that the check of a site under one rule takes for granted."""
    limits = limits_of(site, rule)
    yield from limits.assumptions
    yield from (doubt.assumption for doubt in doubts_of(site, rule))
    if limits.avoidance:
        yield from (item for item in site.assumed if item.name != "noise_figure_db")
        if site.atpc_range_db is None:
            reason = "Not given, so the e.i.r.p. is taken for the most that is radiated."
            yield Assumption("atpc_range_db", 0, reason, is_own=True)
        if site.eirp_dbw is None and site.total_eirp_dbw is not None:
            yield Assumption("eirp_dbw", site.total_eirp_dbw, "Not given, so the density is taken to fill the channel.")
    elif limits.looks_at_beam:
        yield from of_antenna(Transmitter.of(site))
    if limits.looks_at_beam:
        yield from aim.assumptions
        yield from assumed.of_ground(site, origin.terrain, origin.altitude_m - site.antenna_height_m)
        yield from assumed.of_terrain(origin.terrain)
