"""How far over the limit a terminal is at each point of a block of radials."""

from functools import partial
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu._jit import loop
from geoitu.propagation import pointing
from geoitu.propagation.model import Profiles, Walk
from geoitu.propagation.reception import EarthReception
from geoitu.studies.zones.surroundings import Surroundings

# Farther under the limit than this, a margin may be understated, which can only widen a zone within its last step.
_EXACT_WITHIN_DB = 6.0
FAR_FROM_LIMIT_DB = 1000.0


class Excess(NamedTuple):
    """`excess_db` has one more column than there are distances."""

    excess_db: Array
    first_unknown: Array
    ground_m: Array


def _terminal_gain_dbi(
    around: Surroundings,
    azimuths_deg: Array,
    profiles: Profiles,
    walk: Walk,
    knots: pointing.Beam,
    where: tuple[Array, ...],
) -> Numbers:
    """Of a pointed terminal, toward where its signal leaves."""
    rows, steps = where
    before, share = np.divmod(profiles.distances_km / around.knot_km, 1)
    before, share = before.astype(int)[steps], share[steps]
    toward, up = (part[rows, before] * (1 - share) + part[rows, before + 1] * share for part in knots)
    slopes, is_past_known = walk.terminal_slope[where], steps >= walk.first_unknown[rows]
    gain_at = partial(
        pointing.terminal_gain_dbi,
        around.terminal,
        (toward, up),
        is_3d=around.reception.is_3d & ~is_past_known,
        tracks=around.tracks,
    )
    if not is_past_known.any():
        return gain_at(slopes)
    # A terminal on unknown ground may stand as low as any, and look up at the site.
    uphill = (around.altitude_m - around.lowest_m) / (1000 * np.maximum(profiles.distances_km[steps], 1e-6))
    slopes = np.where(np.isnan(profiles.ground_m[where]), np.minimum(uphill, pointing.best_slope((toward, up))), slopes)
    bonus_db = around.crest_bonus_db[azimuths_deg.astype(int) % 360][rows] * is_past_known
    return np.minimum(gain_at(slopes) + bonus_db, around.terminal.off_axis_gain_dbi(0.0))


def _places(mask: Array) -> tuple[Array, Array]:
    """`np.nonzero`, which is far slower on two dimensions than on one."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])


@loop
def _over_limit(loss_db: Array, floor_db: Array, needed_db: Array, counts: Array, excess_db: Array) -> None:
    """The first column is over every level, and all beyond a radial's end is under."""
    for radial in range(len(counts)):
        for j in range(counts[radial]):
            excess_db[radial, j] = needed_db[radial] - max(loss_db[radial, j], floor_db[j])
        for j in range(counts[radial], excess_db.shape[1]):
            excess_db[radial, j] = -FAR_FROM_LIMIT_DB
        excess_db[radial, 0] = FAR_FROM_LIMIT_DB


@loop
def _hold_summits(excess_db: Array, ground_m: Array, tops_m: Array, counts: Array) -> None:
    """Two points in a row at one summit both take the higher excess, since the summit may hide the farther."""
    for radial in range(len(counts)):
        before_db = -np.inf
        for j in range(1, counts[radial]):
            own_db = -np.inf
            if tops_m[radial, j] > ground_m[radial, j]:
                own_db = excess_db[radial, j]
                if before_db > -np.inf:
                    excess_db[radial, j - 1] = max(excess_db[radial, j - 1], own_db)
                    excess_db[radial, j] = max(own_db, before_db)
            before_db = own_db


def gains_by_radial(around: Surroundings, azimuths_deg: Array) -> Array:
    """The site's by azimuth, what a tilt may add to that, and the least of both antennas' together."""
    reception = around.reception
    level_dbi = reception.gain_dbi(azimuths_deg)
    least_dbi = reception.least_gain_dbi(azimuths_deg) if reception.is_3d else level_dbi
    tilt_db = reception.most_gain_dbi(azimuths_deg) - level_dbi
    return np.array([level_dbi, tilt_db, least_dbi + around.terminal.horizon_gain_dbi])


def excess_along(
    around: Surroundings,
    azimuths_deg: Array,
    gains: Array,
    distances_km: Array,
    counts: Array,
    floor_db: Array,
    *,
    is_exact: bool,
) -> Excess:
    """Each antenna's gain is first bounded for a whole radial, and then found only where it can matter.

    No path has less loss than `floor_db`. `is_exact` asks for the true excess far under the limit too.
    """
    site, terminal, options, reception = around.site, around.terminal, around.options, around.reception
    ground_m, tops_m = around.terrain.profiles_and_tops_m(site.lon, site.lat, azimuths_deg, distances_km, counts)
    heights_m = np.full(len(counts), options.terminal_height_m)
    profiles = Profiles(ground_m, distances_km, counts, around.altitude_m, heights_m, tops_m, azimuths_deg)

    level_dbi, tilt_db, least_dbi = gains[0][:, None], gains[1][:, None], gains[2]
    most_dbi, knots = np.full((len(counts), 1), terminal.horizon_gain_dbi), None
    if around.is_pointed:
        knots = around.beam(azimuths_deg, around.knot_km * np.arange(distances_km[-1] // around.knot_km + 2))
        # The beam may pass over the radial between two knots.
        nearest_deg = np.degrees(np.arccos(np.minimum(np.hypot(np.maximum(knots[0], 0), knots[1]), 1))).min(axis=1)
        most_dbi = terminal.off_axis_gain_dbi(np.maximum(nearest_deg - 0.5, 0))[:, None]
    needed_db = around.budget(level_dbi, most_dbi).excess_db
    within_db = FAR_FROM_LIMIT_DB / 2 if is_exact else np.maximum(_EXACT_WITHIN_DB, tilt_db)
    walk = around.model.along(profiles, around.relief, needed_db + within_db, least_dbi)
    whole_db = np.empty((len(counts), len(distances_km) + 1), dtype=np.float32)
    _over_limit(walk.loss_db, floor_db, needed_db.ravel(), counts, whole_db)
    excess_db = whole_db[:, :-1]

    if knots is not None and (is_pointed := most_dbi > terminal.horizon_gain_dbi).any():
        where = _places((excess_db > -within_db) & is_pointed)
        excess_db[where] += (
            _terminal_gain_dbi(around, azimuths_deg, profiles, walk, knots, where) - most_dbi[where[0], 0]
        )
    if reception.is_3d or tilt_db.max() > 0.05:
        if reception.is_3d:
            rows, steps = _places(excess_db > -within_db)
            is_wanted = steps < walk.first_unknown[rows]  # beyond, a signal may arrive at any slope
        else:
            if reception.steep > 0:  # few are
                rows, steps = _places(np.abs(walk.site_slope) > reception.steep)
            else:
                rows, steps = _places(excess_db > -within_db)
            own_db = excess_db[rows, steps]
            is_wanted = (own_db > -tilt_db[rows, 0]) & (own_db < options.levels_db[-1]) | is_exact
        rows, steps = rows[is_wanted], steps[is_wanted]
        if len(rows):
            true_dbi = reception.gain_dbi(azimuths_deg[rows], walk.site_slope[rows, steps])
            excess_db[rows, steps] += true_dbi - level_dbi[rows, 0]
    if isinstance(reception, EarthReception):  # unknown ground may raise the horizon toward its beam
        open_db = np.maximum(reception.open_gain_dbi(azimuths_deg, 0.0)[:, None] - level_dbi, 0)
        excess_db += open_db * (np.arange(len(distances_km)) >= walk.first_unknown[:, None])
    if not around.terrain.is_coarsened:
        _hold_summits(whole_db, ground_m, tops_m, counts)
    return Excess(whole_db, walk.first_unknown, ground_m)
