"""From one site to many points, each on its own exact path."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.propagation.model import PathModel, Profiles, Terms
from geoitu.propagation.rays import Origin, tiles_under
from geoitu.terrain import geodesy
from geoitu.terrain.stepping import Span, path_distances_km

_BLOCK_POINTS = 120_000
_STEP_KM = 0.06


class Paths(NamedTuple):
    """Where a path is not `complete`, its loss is the least that the known ground allows."""

    terms: Terms
    site_slope: Array
    terminal_slope: Array
    complete: Array
    missing_tiles: set[str]


def profile_distances_km(spans: list[Span], reach_km: float) -> Array:
    """Steps of a cell at most, and at least 50 of them however short the path."""
    return path_distances_km(spans, reach_km, least_km=min(_STEP_KM, reach_km / 50))


def steps_to(origin: Origin, lengths_km: Array) -> tuple[Array, Array]:
    """The distances that paths share, and how many of them each has, the last being its own length instead.

    They are the same whatever the other paths are, so that a pair's loss does not depend on its company.
    """
    reach_km = max(float(lengths_km.max()) + 1, 3.0)
    distances_km = profile_distances_km(origin.terrain.spans(origin.lon, origin.lat, reach_km), reach_km)
    return distances_km, np.maximum(np.searchsorted(distances_km, lengths_km - 1e-4), 1) + 1


def paths_to(
    model: PathModel,
    origin: Origin,
    azimuths_deg: Array,
    lengths_km: Array,
    ground_m: Array,
    altitudes_m: Array,
    gains: Callable[[Array, Array, Array], Numbers] = lambda *_: 0.0,
) -> Paths:
    """`ground_m` and `altitudes_m` are those of the ground and the antenna at each far end.

    `gains` gives both antennas' together, from the indices of some paths and their slopes at each end.
    """
    terrain, lon, lat, altitude_m = origin
    values = np.zeros((len(Terms._fields) + 2, len(lengths_km)))
    paths = Paths(Terms(*values[:-2]), values[-2], values[-1], np.ones(len(lengths_km), dtype=bool), set())
    if not len(lengths_km):
        return paths
    if terrain.is_fetched:
        along_km = np.minimum(np.arange(0, lengths_km.max(), 4), lengths_km[:, None])
        terrain.fetch(*geodesy.travel(lon, lat, azimuths_deg[:, None], along_km)[:2])
    distances_km, all_counts = steps_to(origin, lengths_km)
    waiting = np.argsort(-all_counts, kind="stable")
    while len(waiting):
        longest = int(all_counts[waiting[0]])
        block, waiting = np.split(waiting, [max(_BLOCK_POINTS // longest, 1)])
        counts, block_km = all_counts[block], distances_km[:longest]
        profiles_m = terrain.profiles_m(lon, lat, azimuths_deg[block], block_km, counts)
        profiles_m[np.arange(len(block)), counts - 1] = ground_m[block]
        # The sweep looks for unknown ground from the second point on.
        profiles_m[np.isnan(profiles_m[:, 0]), 1] = np.nan
        profiles = Profiles(
            profiles_m,
            block_km,
            counts,
            altitude_m,
            altitudes_m[block] - ground_m[block],
            azimuths_deg=azimuths_deg[block],
        )
        terms, (_, first_unknown, *slopes) = model.to_ends(profiles, lengths_km[block], partial(gains, block))
        values[:, block], paths.complete[block] = [*terms.as_table(), *slopes], first_unknown == counts
        if (gaps := first_unknown < counts).any():
            paths.missing_tiles.update(tiles_under(origin, azimuths_deg[block][gaps], block_km[first_unknown[gaps]]))
    return paths
