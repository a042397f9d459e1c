"""What a check assumes, and the blank cells whose other likely value would bring stricter limits."""

from collections.abc import Iterator
from typing import NamedTuple

from geoitu.propagation import assumed
from geoitu.propagation.aim import Aim
from geoitu.propagation.rays import Origin
from geoitu.rules.binding import limits_of
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import WIDE_DEG, Site, Transmitter

_LIKELY_ATPC_DB = 20.0
# Of the frequency, which is 260 MHz at 26 GHz; and in any band
_LIKELY_WIDTH, _LIKELY_MHZ = 0.01, 56.0


class Doubt(NamedTuple):
    """`site` has the other value. `words` say what it is."""

    assumption: Assumption
    site: Site
    words: str


def doubts_of(site: Site, rule: str) -> Iterator[Doubt]:
    limits = limits_of(site, rule)

    def stricter(column: str, value: float | str) -> Site | None:
        other = limits_of(changed := site.model_copy(update={column: value}), rule)
        clauses = [(getattr(limits, name), getattr(other, name)) for name in ("positions", "arc", "axis", "avoidance")]
        return changed if any(new and new != old for old, new in clauses) else None

    if site.atpc_range_db is None and (other := stricter("atpc_range_db", _LIKELY_ATPC_DB)):
        reason = f"Not given. The margin counts no power control, and a pass holds with {_LIKELY_ATPC_DB:g} dB of it."
        yield Doubt(Assumption("atpc_range_db", 0, reason, True), other, f"{_LIKELY_ATPC_DB:g} dB of power control")
    is_blank = not site.widest_bandwidth_mhz and (not site.bandwidth_mhz or site.is_filled_in("bandwidth_mhz"))
    if is_blank and (other := stricter("bandwidth_mhz", max(1000 * _LIKELY_WIDTH * site.frequency_ghz, _LIKELY_MHZ))):
        reason = "Not given, and a wide channel would reach into a band with stricter limits."
        yield Doubt(Assumption("bandwidth_mhz", 0, reason, True), other, f"a bandwidth of {other.occupied_mhz:.0f} MHz")
    if site.is_filled_in("system") and site.system == "p-p" and (other := stricter("system", "p-mp-hub")):
        is_wide = site.pattern in ("sector", "omni") or (site.beamwidth_deg or 0) >= WIDE_DEG
        reason = "Not given. Point-to-multipoint stations have a further limit."
        yield Doubt(Assumption("system", "p-p", reason, is_wide), other if is_wide else site, "the limits of a hub")


def assumptions_of(site: Site, rule: str, origin: Origin, aim: Aim) -> Iterator[Assumption]:
    limits = limits_of(site, rule)
    yield from limits.assumptions
    yield from (doubt.assumption for doubt in doubts_of(site, rule))
    if limits.avoidance:
        yield from (item for item in site.assumed if item.name != "noise_figure_db")
        if site.atpc_range_db is None:
            yield Assumption(
                "atpc_range_db", 0, "Not given, so the e.i.r.p. is taken for the most that is radiated.", True
            )
        if site.eirp_dbw is None and site.total_eirp_dbw is not None:
            yield Assumption("eirp_dbw", site.total_eirp_dbw, "Not given, so the density is taken to fill the channel.")
    elif limits.looks_at_beam:
        yield from of_antenna(Transmitter.of(site))
    if limits.looks_at_beam:
        yield from aim.assumptions
        yield from assumed.of_ground(site, origin.terrain, origin.altitude_m - site.antenna_height_m)
        yield from assumed.of_terrain(origin.terrain)
