"""One moment after another of many terminals: who is active, on which channel, how loud, and pointing where."""

import math
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel
from geoitu.propagation.pointing import off_axis_cosine
from geoitu.studies.simulate.orbits import on_orbit


class Model(NamedTuple):
    """All that a trial needs."""

    # For each terminal and victim, I/N as a ratio: in clear sky, on its channel, and, if the terminal tracks, at 0 dBi
    coupling: Array
    # For a terminal that tracks: the level direction to each victim, east and north, and the signal's slope
    directions: Array
    # Each terminal's position in km, and its east, north and up
    frames: Array
    # The gain as a ratio, against the root of half of 1 - cos(off-axis angle)
    gains: Array
    # The victims of channel c, and the share of power that each takes, run from starts[c] to starts[c + 1].
    starts: Array
    victims: Array
    shares: Array
    activity: tuple[float, float]
    # What power control multiplies by, against the logarithm of the share of time
    rain_times: Array
    rain_boosts: Array
    # Each satellite's node and phase; none if the terminals do not track
    satellites: Array
    orbit_km: float
    inclination_rad: float


@formula
def _beam(frame: Array, sky: Array) -> tuple[float, float, float]:
    """A terminal's beam toward its nearest satellite, as a unit vector: east, north and up.

    `frame` is the terminal's entry in `Model.frames`, and `sky` has each satellite's position in km.
    """
    nearest, best = 0, -math.inf
    for i in range(len(sky)):
        height = sky[i, 0] * frame[3, 0] + sky[i, 1] * frame[3, 1] + sky[i, 2] * frame[3, 2]
        if height > best:
            nearest, best = i, height
    x, y, z = sky[nearest, 0] - frame[0, 0], sky[nearest, 1] - frame[0, 1], sky[nearest, 2] - frame[0, 2]
    length = math.sqrt(x * x + y * y + z * z)
    east = (x * frame[1, 0] + y * frame[1, 1]) / length
    north = (x * frame[2, 0] + y * frame[2, 1] + z * frame[2, 2]) / length
    return east, north, (x * frame[3, 0] + y * frame[3, 1] + z * frame[3, 2]) / length


@kernel
def terminal_trials(model: Model, rng: np.random.Generator, count: int) -> Array:
    """Draw `count` moments, and sum I/N as a ratio: a row for each trial, and a column for each victim.

    A trial draws the share of terminals that are active, the rain, and the constellation's position. Each active
    terminal then takes a channel at random, and adds to the victims that receive it.
    """
    terminals, channels = len(model.coupling), len(model.starts) - 1
    ratios, sky = np.zeros((count, model.coupling.shape[1])), np.empty((len(model.satellites), 3))
    for trial in range(count):
        activity = model.activity[0] + (model.activity[1] - model.activity[0]) * rng.random()
        # One rain cell covers all the terminals.
        boost = np.interp(math.log(1.0 - rng.random()), model.rain_times, model.rain_boosts)
        turn_rad, advance_rad = 2 * math.pi * rng.random(), 2 * math.pi * rng.random()
        for i in range(len(sky)):
            x, y, z = on_orbit(
                model.satellites[i, 0] + turn_rad, model.satellites[i, 1] + advance_rad, model.inclination_rad
            )
            sky[i, 0], sky[i, 1], sky[i, 2] = model.orbit_km * x, model.orbit_km * y, model.orbit_km * z
        terminal = -1
        while activity > 0:
            # Skip to the next active terminal. The number of idle ones before it has a geometric distribution.
            gap = math.log(1.0 - rng.random()) / math.log1p(-activity) if activity < 1 else 0.0
            terminal += 1 + int(min(gap, terminals))
            if terminal >= terminals:
                break
            channel = int(channels * rng.random())
            if model.starts[channel] == model.starts[channel + 1]:
                continue
            east, north, up = _beam(model.frames[terminal], sky) if len(sky) else (0.0, 0.0, 0.0)
            for k in range(model.starts[channel], model.starts[channel + 1]):
                victim = model.victims[k]
                ratio = boost * model.shares[k] * model.coupling[terminal, victim]
                if len(sky):
                    toward = (
                        east * model.directions[terminal, victim, 0] + north * model.directions[terminal, victim, 1]
                    )
                    cosine = off_axis_cosine(toward, up, model.directions[terminal, victim, 2])
                    ratio *= model.gains[int(math.sqrt(max(1.0 - cosine, 0.0) / 2) * (len(model.gains) - 1))]
                ratios[trial, victim] += ratio
    return ratios


def predicted_moments(model: Model) -> tuple[Array, Array]:
    """Each victim's mean and variance from cumulants (P.619 §5.2), for terminals that do not track.

    For a given activity the terminals are independent, so their cumulants add. The activity and
    the rain are common to all, and enter by the law of total variance.
    """
    victims, channels = model.coupling.shape[1], len(model.starts) - 1
    share, share_squared = (np.bincount(model.victims, model.shares**power, victims) / channels for power in (1, 2))
    coupling_sum, squares_sum = model.coupling.sum(axis=0), (model.coupling**2).sum(axis=0)
    low, high = model.activity
    active, active_squared = (low + high) / 2, (low**2 + low * high + high**2) / 3
    mean_square = active * share_squared * squares_sum + active_squared * share**2 * (coupling_sum**2 - squares_sum)

    # Average the boost of power control, and its square, over the share of time.
    edges = np.append(0, np.geomspace(1e-9, 1, 20_000))
    boosts = np.interp(np.log((edges[1:] + edges[:-1]) / 2), model.rain_times, model.rain_boosts)
    mean = active * share * coupling_sum * (boosts * np.diff(edges)).sum()
    return mean, np.maximum(mean_square * (boosts**2 * np.diff(edges)).sum() - mean**2, 0)
