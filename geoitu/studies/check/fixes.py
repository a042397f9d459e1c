"""The nearest azimuth at which a failing site would pass."""

from collections.abc import Sequence

import numpy as np

from geoitu.itu import f1249
from geoitu.studies.check.arc import Arc
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.positions import Position, levels_dbw_mhz

_AZIMUTHS_DEG = np.arange(3600) / 10


def passing_azimuth_deg(beam: Beam, positions: Sequence[Position], rain_db: float, arc: Arc | None) -> float | None:
    """To 0.1°, at the same elevation. `rain_db` is what power control takes off each position's margin."""
    if beam.all_round or beam.site.azimuth_deg is None:
        return None
    turns_deg = (_AZIMUTHS_DEG - beam.site.azimuth_deg + 180) % 360 - 180
    turns_deg = turns_deg[np.argsort(np.abs(turns_deg), kind="stable")]
    # Try the nearest turn left. Whichever direction fails it rules out every turn that it also fails.
    while len(turns_deg):
        turn_deg, before = float(turns_deg[0]), len(turns_deg)
        for check, track, _ in positions:
            if check.limit_dbw_mhz is None:
                continue
            levels = levels_dbw_mhz(beam, track, turn_deg)
            if levels.max() + rain_db > check.limit_dbw_mhz:
                worst = f1249.Sighting(*(part[levels.argmax()] for part in track))
                turns_deg = turns_deg[levels_dbw_mhz(beam, worst, turns_deg) + rain_db <= check.limit_dbw_mhz]
        if arc is not None and len(turns_deg) == before:
            levels = arc.levels_dbw_mhz(turn_deg)
            over = np.flatnonzero(levels > f1249.ARC_LIMIT_DBW_MHZ)
            if (direction := arc.first_visible(over[np.argsort(-levels[over])])) is not None:
                turns_deg = turns_deg[arc.levels_dbw_mhz(turns_deg, direction) <= f1249.ARC_LIMIT_DBW_MHZ]
        if len(turns_deg) == before:
            return round((beam.site.azimuth_deg + turn_deg) % 360, 1) % 360
    return None
