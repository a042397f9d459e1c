"""Where a zone is sampled: radials spaced by need, each no longer than it must be."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import InputError
from geoitu.itu.antennas import wrapped_deg
from geoitu.propagation.paths import profile_distances_km
from geoitu.stations.antenna import PATTERNS
from geoitu.studies.zones.surroundings import OVERRUN, Surroundings
from geoitu.studies.zones.worst_case import FARTHEST_KM
from geoitu.terrain.geodesy import KM_PER_DEG

_SURVEY_DEG = np.linspace(0, 360, 18_001)
# A reference pattern changes slowly away from its beam.
_BEAM_SURVEY_DEG = _SURVEY_DEG[(np.abs(_SURVEY_DEG - 180) > 174) | (np.arange(len(_SURVEY_DEG)) % 10 == 0)]
_WIDEST_DEG, _FACING_DEG = 1.0, 0.05
_GAIN_STEP_DB = 0.5
MOST_POINTS = 1e9  # for one site: a few minutes
_BLOCK_POINTS = 200_000  # smaller blocks make threads queue for the interpreter; larger ones fall out of the cache
_PADDING_POINTS = 50_000  # beyond the ends of short radials: about what one more block costs


class Radials(NamedTuple):
    """The last azimuth is the first again, 360° on. Radial i has `counts[i]` of the distances."""

    azimuths_deg: Array
    distances_km: Array
    counts: Array
    reach_km: float
    truncated: bool
    # How far it could reach, were it not cut
    uncut_km: float

    def blocks(self) -> Iterator[slice]:
        """Runs of radials of like length, without the last, which is the first again."""
        first, counts = 0, self.counts[:-1]
        while first < len(counts):
            own = counts[first : first + _BLOCK_POINTS // counts[first] + 1]
            points = np.maximum.accumulate(own) * np.arange(1, len(own) + 1)
            is_over = (points > _BLOCK_POINTS) | (points - own.cumsum() > _PADDING_POINTS)
            yield slice(first, first := first + (max(int(is_over.argmax()), 1) if is_over.any() else len(own)))


def plan_radials(around: Surroundings) -> Radials:
    site, cut_km = around.site, around.options.max_distance_km
    # Starting on the boresight puts a radial on the peak of the narrowest beam.
    is_plain = site.pattern in PATTERNS and site.system != "earth-station" and not around.is_pointed
    survey_deg = (site.azimuth_deg or 0.0) + (_BEAM_SURVEY_DEG if is_plain else _SURVEY_DEG)
    steps_deg = np.diff(survey_deg)
    allowance_db = around.allowance_db(survey_deg)
    reaches_km = around.reach_km(survey_deg, allowance_db)
    uncut_km = float((reaches_km if cut_km is None else around.uncut_reach_km(survey_deg[::5])).max())
    truncated = cut_km is not None and uncut_km > cut_km
    reaches_km = np.minimum(OVERRUN * reaches_km, cut_km or np.inf)
    reach_km = float(reaches_km.max())
    if reach_km > min(FARTHEST_KM, (89.9 - abs(site.lat)) * KM_PER_DEG):
        raise InputError(
            f"site {site.id!r}: its zone could reach {reach_km:,.0f} km, past {FARTHEST_KM:,.0f} km or a pole."
            " Check max_interference_dbw, or pass `max_distance_km`"
        )

    spans = around.terrain.spans(site.lon, site.lat, reach_km)
    ends_km = np.maximum(reaches_km[:-1], reaches_km[1:])
    per_step = np.maximum(np.abs(np.diff(allowance_db)) / _GAIN_STEP_DB, steps_deg / _WIDEST_DEG)
    if (beam_deg := around.terminal.azimuth_deg) is not None:
        # Its beam meets the site from one side only, and may be narrower than the widest step.
        is_facing = np.abs(wrapped_deg(survey_deg[1:] - beam_deg - 180)) < 15
        per_step = np.maximum(per_step, is_facing * steps_deg / _FACING_DEG)
    for span in spans:
        arc_km = np.where(ends_km >= span.near_km, np.minimum(ends_km, span.far_km), 0) * np.radians(steps_deg)
        per_step = np.maximum(per_step, arc_km / span.cell_km)
    needed = np.append(0, np.cumsum(per_step))
    azimuths_deg = np.interp(np.linspace(0, needed[-1], int(np.ceil(needed[-1])) + 1), needed, survey_deg)

    # A radial goes as far as its neighbours reach, since the contour runs between them.
    own_km = np.interp(azimuths_deg[:-1], survey_deg, reaches_km)
    lengths_km = np.maximum.reduce([np.roll(own_km, 1), own_km, np.roll(own_km, -1)])
    distances_km = profile_distances_km(spans, reach_km)
    counts = np.minimum(np.searchsorted(distances_km, lengths_km) + 1, len(distances_km))
    if (points := counts.sum()) > MOST_POINTS:
        fitting_m = math.ceil(1500 * min(span.cell_km for span in spans) * math.sqrt(points / MOST_POINTS))
        raise InputError(
            f"site {site.id!r}: its zone needs {points / 1e9:,.1f} billion samples of this terrain, and the most is"
            f" {MOST_POINTS / 1e9:g}. Pass `resolution_m={fitting_m}`, or `max_distance_km`"
        )
    return Radials(
        azimuths_deg, distances_km, np.append(counts, counts[0]), reach_km, truncated, min(uncut_km, FARTHEST_KM)
    )
