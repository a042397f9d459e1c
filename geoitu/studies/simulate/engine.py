"""Seeded trials in batches. Each batch has a random stream of its own, so threads change nothing."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._progress import Progress
from geoitu.parallel.spread import spread
from geoitu.studies.simulate.results import Distribution
from geoitu.studies.simulate.statistics import Tally, judge, percentile, tally_of

# From a generator and a number of trials, the power ratio at each victim in each
Trials = Callable[[np.random.Generator, int], Array]

_LEVELS_AT_ONCE = 1_000_000
_PERCENTS = (50.0, 20.0, 1.0, 0.1, 0.01, 0.001)


class Running(NamedTuple):
    """How a simulation is run: its seed, where the work is done, and where progress is reported."""

    seed: int
    threads: int
    progress: Progress
    scheduler: str | None = None

    def stream(self, *key: int) -> np.random.Generator:
        """The random stream with this key. Key 0 places the deployment, and key (1, n) runs batch n."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))


def _batch(trials: Trials, job: tuple[np.random.Generator, int]) -> Tally:
    return tally_of(trials(*job))


def run_trials(trials: Trials, count: int, victims: int, running: Running) -> Tally:
    """Run `count` trials in batches that fit in memory, and tally the levels at each victim."""
    size = min(max(_LEVELS_AT_ONCE // victims, 1), 100_000)
    starts = range(0, count, size)
    jobs = ((running.stream(1, index), min(size, count - start)) for index, start in enumerate(starts))
    total = None
    for done, tally in enumerate(spread(partial(_batch, trials), jobs, running.threads, running.scheduler), 1):
        total = tally if total is None else total.plus(tally)
        running.progress(done, len(starts))
    assert total is not None
    return total


def distribution(
    name: str,
    kind: str,
    tally: Tally,
    victim: int,
    criteria: Sequence[tuple[float, float]] = (),
    predicted: tuple[float, float] | tuple[None, None] = (None, None),
) -> Distribution:
    """One victim's statistics. A criterion is a level in dB and a percentage; `predicted` is a mean and a variance."""
    counts = tally.counts[victim]
    mean, mean_square = (tally.sums[victim] / counts.sum()).tolist()
    return Distribution(
        id=name,
        kind=kind,
        percentiles=tuple(percentile(counts, percent) for percent in _PERCENTS),
        criteria=tuple(judge(counts, level_db, percent) for level_db, percent in criteria),
        mean_db=10 * math.log10(mean) if mean else None,
        mean=mean,
        variance=max(mean_square - mean**2, 0.0),
        predicted_mean=predicted[0],
        predicted_variance=predicted[1],
        counts=counts,
    )
