"""The nearest azimuth at which a failing site would pass."""

from collections.abc import Sequence

import numpy as np

from geoitu._arrays import Array
from geoitu.rules.rule import Limits
from geoitu.stations.site import Site
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.positions import Position

_AZIMUTHS_DEG = np.arange(3600) / 10


def turns_of(site: Site) -> Array:
    """To each 0.1° of azimuth, the nearest first. None for an antenna that radiates all round."""
    if site.is_all_round or site.azimuth_deg is None:
        return np.empty(0)
    turns_deg = (_AZIMUTHS_DEG - site.azimuth_deg + 180) % 360 - 180
    return turns_deg[np.argsort(np.abs(turns_deg), kind="stable")]


def passing_azimuth_deg(
    beam: Beam, positions: Sequence[Position], arc: Arc, limits: Limits, turns_deg: Array
) -> float | None:
    """After the first of these turns that passes, at the same elevation."""
    rain_db, clause = limits.positions.raised_db if limits.positions else 0.0, limits.arc
    # Try the nearest turn left. Whichever direction fails it rules out every turn that it also fails.
    while len(turns_deg):
        turn_deg, before = float(turns_deg[0]), len(turns_deg)
        for check, track, _ in positions:
            if check.limit_dbw_mhz is None:
                continue
            levels = beam.eirp_dbw_mhz(track, turn_deg)
            if levels.max() + rain_db > check.limit_dbw_mhz:
                worst = part_of(track, levels.argmax())
                turns_deg = turns_deg[beam.eirp_dbw_mhz(worst, turns_deg) + rain_db <= check.limit_dbw_mhz]
        if clause and len(turns_deg) == before:
            levels = arc.levels_dbw_mhz(clause, turn_deg)
            if len(over := np.flatnonzero(levels > clause.limit_dbw_mhz)):
                limit = arc.limit_dbw_mhz(clause, direction := arc.worst(levels, over))
                if levels[direction] > limit:
                    turns_deg = turns_deg[arc.levels_dbw_mhz(clause, turns_deg, direction) <= limit]
        if len(turns_deg) == before:
            return round(((beam.site.azimuth_deg or 0.0) + turn_deg) % 360, 1) % 360
    return None
