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

# How many profile points are worked on at once
_BLOCK_POINTS = 120_000
_STEP_KM = 0.06


class Paths(NamedTuple):
    """The loss of each path, and the ray's slope at each end.

    A path over unknown ground is not `complete`, and its loss is the least that the known ground allows.
    """

    terms: Terms
    site_slope: Array
    terminal_slope: Array
    complete: Array
    missing_tiles: set[str]


def profile_distances_km(spans: list[Span], reach_km: float) -> Array:
    """Steps of a cell at most, and at least 50 of them however short the path."""
    return path_distances_km(spans, reach_km, least_km=min(_STEP_KM, reach_km / 50))


def steps_to(origin: Origin, lengths_km: Array) -> tuple[Array, Array]:
    """The sample distances that all paths share, and how many samples each path has.

    A path's last sample lies at its own length, in place of the shared distance. The distances do not depend on
    which other paths are asked for, so neither does a path's loss.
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
    """The loss from the origin to each far end, whose ground is at `ground_m` and whose antenna is at `altitudes_m`.

    `gains` gives the sum of both antennas' gains, from the indices of some paths and their slopes at each end.
    """
    terrain, lon, lat, altitude_m = origin
    # A row for each term of the loss, and one for the slope at each end. `paths` has views of these rows.
    values = np.zeros((len(Terms._fields) + 2, len(lengths_km)))
    paths = Paths(Terms(*values[:-2]), values[-2], values[-1], np.ones(len(lengths_km), dtype=bool), set())
    if not len(lengths_km):
        return paths
    if terrain.is_fetched:
        along_km = np.minimum(np.arange(0, lengths_km.max(), 4), lengths_km[:, None])
        terrain.fetch(*geodesy.travel(lon, lat, azimuths_deg[:, None], along_km)[:2])
    distances_km, all_counts = steps_to(origin, lengths_km)
    # Longest first, so that the paths in a block are of similar length
    waiting = np.argsort(-all_counts, kind="stable")
    while len(waiting):
        longest = int(all_counts[waiting[0]])
        block, waiting = np.split(waiting, [max(_BLOCK_POINTS // longest, 1)])
        counts = all_counts[block]
        block_km = distances_km[:longest]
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
        values[:, block] = [*terms.as_table(), *slopes]
        paths.complete[block] = first_unknown == counts
        has_gap = first_unknown < counts
        if has_gap.any():
            gaps_km = block_km[first_unknown[has_gap]]
            paths.missing_tiles.update(tiles_under(origin, azimuths_deg[block][has_gap], gaps_km))
    return paths
