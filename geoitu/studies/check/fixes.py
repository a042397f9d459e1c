"""What would make a failing site pass: less power, or another azimuth."""

import math
from collections.abc import Sequence

import numpy as np

from geoitu._arrays import Array
from geoitu.stations.site import Site
from geoitu.studies.check.beam import part_of
from geoitu.studies.check.exposure import Exposure
from geoitu.studies.check.results import Fix

_AZIMUTHS_DEG = np.arange(3600) / 10


def _turns_of(site: Site) -> Array:
    """The clockwise turn to each 0.1° of azimuth, the smallest first. Empty for an antenna with no azimuth."""
    if site.is_all_round or site.azimuth_deg is None:
        return np.empty(0)
    turns_deg = (_AZIMUTHS_DEG - site.azimuth_deg + 180) % 360 - 180
    return turns_deg[np.argsort(np.abs(turns_deg), kind="stable")]


def _ruled_out_by_positions(exposure: Exposure, turns_deg: Array) -> Array:
    """Whether each turn fails toward a listed satellite, in a direction in which the first turn fails."""
    beam = exposure.beam
    raised_db = exposure.limits.raised_toward_positions_db
    fails = np.zeros(len(turns_deg), dtype=bool)
    for position in exposure.positions:
        limit_dbw_mhz = position.check.limit_dbw_mhz
        if limit_dbw_mhz is None:
            continue
        levels_dbw_mhz = beam.eirp_dbw_mhz(position.track, float(turns_deg[0]))
        if levels_dbw_mhz.max() + raised_db > limit_dbw_mhz:
            worst = part_of(position.track, levels_dbw_mhz.argmax())
            fails |= beam.eirp_dbw_mhz(worst, turns_deg) + raised_db > limit_dbw_mhz
    return fails


def _ruled_out_by_arc(exposure: Exposure, turns_deg: Array) -> Array:
    """Whether each turn fails toward the point of the arc where the first turn fails most, if that fails at all."""
    arc, clause = exposure.arc, exposure.limits.arc
    if clause:
        levels_dbw_mhz = arc.levels_dbw_mhz(clause, float(turns_deg[0]))
        over_limit = np.flatnonzero(levels_dbw_mhz > clause.limit_dbw_mhz)
        if len(over_limit):
            worst = arc.worst(levels_dbw_mhz, over_limit)
            limit_dbw_mhz = arc.limit_dbw_mhz(clause, worst)
            if levels_dbw_mhz[worst] > limit_dbw_mhz:
                return arc.levels_dbw_mhz(clause, turns_deg, worst) > limit_dbw_mhz
    return np.zeros(len(turns_deg), dtype=bool)


def _passing_azimuth_deg(exposures: Sequence[Exposure]) -> float | None:
    """The nearest azimuth at which the beam passes under every rule, at the same elevation."""
    site = exposures[0].beam.site
    turns_deg = _turns_of(site)
    for exposure in exposures:
        if any(margin.fails for margin in exposure.margins if margin.toward == "axis"):
            return None
        if exposure.avoidance:
            turns_deg = turns_deg[exposure.avoidance.passes_turned(turns_deg)]

    # The bands of the rules that protect satellites lie apart, so at most one of them binds.
    protecting = next((each for each in exposures if each.limits.positions or each.limits.arc), exposures[0])
    # Try the smallest turn left. Whichever direction fails it rules out every turn that it also fails.
    while len(turns_deg):
        fails = _ruled_out_by_positions(protecting, turns_deg)
        if not fails.any():
            fails = _ruled_out_by_arc(protecting, turns_deg)
        if not fails.any():
            return round(((site.azimuth_deg or 0.0) + float(turns_deg[0])) % 360, 1) % 360
        turns_deg = turns_deg[~fails]
    return None


def fix_for(exposures: Sequence[Exposure]) -> Fix | None:
    """What makes one beam pass under all of these rules. None if it passes already."""
    failing = [exposure.deciding for exposure in exposures if exposure.deciding and exposure.fails]
    if not failing:
        return None
    worst_db = min(margin.margin_db for margin in failing)
    return Fix(
        back_off_db=math.ceil(-100 * worst_db - 1e-7) / 100,  # up to the next 0.01 dB
        azimuth_deg=_passing_azimuth_deg(exposures),
        advice=" ".join(margin.clause.advice for margin in failing if margin.clause.advice) or None,
    )
