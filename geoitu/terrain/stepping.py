"""The distances at which a path is sampled."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array

_GROWTH = 0.005
_NEAREST_STEP_KM = 0.001


class Span(NamedTuple):
    """The distances from a site between which there are cells of one size."""

    near_km: float
    far_km: float
    cell_km: float


def _stretch_km(start_km: float, end_km: float, least_km: float, most_km: float) -> Array:
    """Distances after `start_km`, to `end_km` or just past. A step is 0.5 % of its distance, within bounds."""
    least_km = min(least_km, most_km)
    distances = [np.array([start_km])]
    # Three stages: the shortest steps, steps that grow (None), and the longest steps
    for until_km, step_km in ((least_km / _GROWTH, least_km), (most_km / _GROWTH, None), (end_km, most_km)):
        here_km = distances[-1][-1]
        until_km = min(until_km, end_km)
        if here_km >= until_km:
            continue
        if step_km is None:
            count = math.ceil(math.log(until_km / here_km) / math.log1p(_GROWTH))
            distances.append(here_km * (1 + _GROWTH) ** np.arange(1, count + 1))
        else:
            distances.append(here_km + step_km * np.arange(1, math.ceil((until_km - here_km) / step_km) + 1))
    return np.concatenate(distances)[1:]


def path_distances_km(spans: Sequence[Span], reach_km: float, *, least_km: float) -> Array:
    """Distances from 0 to exactly `reach_km`, in steps no longer than the finest cell that lies so far out.

    Steps are also at most 0.5 % of their distance, down to `least_km`. Only that bound applies
    where there are no rasters.
    """
    edges_km = sorted({min(edge, reach_km) for span in spans for edge in span[:2]} | {reach_km})
    stretches = [np.zeros(1)]
    for edge_km in edges_km:
        here_km = stretches[-1][-1]
        if edge_km > here_km:
            # The last step of a coarse stretch may run into a finer one, so it is cut at the edge.
            cells_km = [span.cell_km for span in spans if span.near_km < edge_km and span.far_km > here_km]
            steps_km = _stretch_km(here_km, edge_km, least_km, min(cells_km, default=math.inf))
            stretches.append(np.append(steps_km[steps_km < edge_km - 1e-6], edge_km))
    return np.concatenate(stretches)


def ray_distances_km(length_km: float) -> Array:
    """Steps that grow from 1 m at the site, where a metre is a large angle."""
    return path_distances_km([], length_km, least_km=_NEAREST_STEP_KM)
