"""Counts of levels, which take the same memory for any number of trials, and what can be said from them."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import kernel

_BIN_DB, _LOWEST_DB, _BINS = 0.05, -80.0, 3600
# Bin i holds the levels over edge i - 1 and up to edge i. Bin 0 holds all below, and the last all above.
EDGES_DB = np.round(_LOWEST_DB + _BIN_DB * np.arange(_BINS), 2)
_Z = 1.959964  # for 95 %
# A share of time is judged only if the run would hold this many trials beyond it.
_LEAST_EVENTS = 10


class Tally(NamedTuple):
    """For each victim: the counts, and the sums of the levels and of their squares, as power ratios."""

    counts: Array
    sums: Array

    def plus(self, other: "Tally") -> "Tally":
        return Tally(self.counts + other.counts, self.sums + other.sums)


@dataclass(frozen=True)
class Percentile:
    """The level exceeded for `percent` of the time, to 0.05 dB, with its 95 % confidence interval.

    None is no interference at all (under -80 dB), or with `too_short`, not known.
    """

    percent: float
    level_db: float | None
    low_db: float | None
    high_db: float | None
    too_short: bool


@dataclass(frozen=True)
class Judgement:
    """`level_db` may be exceeded for `percent` of the time. "undecided" means that the interval holds `percent`."""

    level_db: float
    percent: float
    exceeded_percent: float
    low_percent: float
    high_percent: float
    verdict: Literal["pass", "fail", "undecided", "too_short"]


@kernel
def _count(ratios: Array) -> tuple[Array, Array]:
    counts, sums = np.zeros((ratios.shape[1], _BINS), dtype=np.int64), np.zeros((ratios.shape[1], 2))
    for row in ratios:
        for victim, ratio in enumerate(row):
            place = math.ceil((10 * math.log10(ratio) - _LOWEST_DB) / _BIN_DB) if ratio > 0 else 0
            counts[victim, min(max(place, 0), _BINS - 1)] += 1
            sums[victim, 0] += ratio
            sums[victim, 1] += ratio * ratio
    return counts, sums


def tally_of(ratios: Array) -> Tally:
    """From power ratios, with a row for each trial and a column for each victim."""
    return Tally(*_count(ratios))


def exceeded_percent(counts: Array) -> Array:
    """For each of EDGES_DB."""
    total = counts.sum(axis=-1, keepdims=True)
    return np.asarray(100 * (total - counts.cumsum(axis=-1)) / total)


def _interval(share: float, trials: int) -> tuple[float, float]:
    """Wilson's score interval."""
    middle, spread = (
        share + _Z**2 / (2 * trials),
        _Z * math.sqrt(share * (1 - share) / trials + (_Z / (2 * trials)) ** 2),
    )
    return max((middle - spread) / (1 + _Z**2 / trials), 0), min((middle + spread) / (1 + _Z**2 / trials), 1)


def least_trials(percent: float) -> int:
    return round(100 * _LEAST_EVENTS / percent)


def percentile(counts: Array, percent: float) -> Percentile:
    trials, curve = int(counts.sum()), exceeded_percent(counts)
    if trials < least_trials(percent):
        return Percentile(percent, None, None, None, True)

    def level_db(share: float) -> float | None:
        place = int((curve <= 100 * share + 1e-12).argmax())
        return float(EDGES_DB[place]) if place else None

    rarer, commoner = _interval(percent / 100, trials)
    low_db = level_db(commoner)
    return Percentile(
        percent, level_db(percent / 100), None if low_db is None else round(low_db - _BIN_DB, 2), level_db(rarer), False
    )


def judge(counts: Array, level_db: float, percent: float) -> Judgement:
    trials, found = (
        int(counts.sum()),
        float(exceeded_percent(counts)[np.searchsorted(EDGES_DB, level_db, side="right") - 1]),
    )
    low, high = (100 * share for share in _interval(found / 100, trials))
    if trials < least_trials(percent):
        return Judgement(level_db, percent, found, low, high, "too_short")
    return Judgement(
        level_db, percent, found, low, high, "fail" if low > percent else "pass" if high <= percent else "undecided"
    )
