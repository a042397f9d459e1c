"""Counts of levels, which take the same memory for any number of trials, and what can be said from them."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import kernel

_BIN_DB = 0.05
_LOWEST_DB = -80.0
_BINS = 3600
# Bin i holds the levels over edge i - 1 and up to edge i. Bin 0 holds all below, and the last all above.
EDGES_DB = np.round(_LOWEST_DB + _BIN_DB * np.arange(_BINS), 2)
_Z = 1.959964  # standard deviations, for 95 % confidence
# A share of time is judged only if the run would hold this many trials beyond it.
_LEAST_EVENTS = 10

Verdict = Literal["pass", "fail", "undecided", "too_short"]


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
    """The verdict on a criterion, by which `level_db` may be exceeded for at most `percent` of the time.

    It is "undecided" if `percent` lies within the 95 % confidence interval of `exceeded_percent`.
    """

    level_db: float
    percent: float
    exceeded_percent: float
    low_percent: float
    high_percent: float
    verdict: Verdict


@kernel
def _count(ratios: Array) -> tuple[Array, Array]:
    """The two arrays of a `Tally`: each victim's histogram, and its sum of ratios and of their squares."""
    counts, sums = np.zeros((ratios.shape[1], _BINS), dtype=np.int64), np.zeros((ratios.shape[1], 2))
    for row in ratios:
        for victim, ratio in enumerate(row):
            bin_index = math.ceil((10 * math.log10(ratio) - _LOWEST_DB) / _BIN_DB) if ratio > 0 else 0
            counts[victim, min(max(bin_index, 0), _BINS - 1)] += 1
            sums[victim, 0] += ratio
            sums[victim, 1] += ratio * ratio
    return counts, sums


def tally_of(ratios: Array) -> Tally:
    """Tally power ratios, which have a row for each trial and a column for each victim."""
    return Tally(*_count(ratios))


def exceeded_percent(counts: Array) -> Array:
    """The percentage of trials whose level exceeds each of `EDGES_DB`."""
    total = counts.sum(axis=-1, keepdims=True)
    return np.asarray(100 * (total - counts.cumsum(axis=-1)) / total)


def _interval(share: float, trials: int) -> tuple[float, float]:
    """The 95 % confidence interval of a share that was found in so many trials (Wilson's score interval)."""
    middle = share + _Z**2 / (2 * trials)
    half_width = _Z * math.sqrt(share * (1 - share) / trials + (_Z / (2 * trials)) ** 2)
    scale = 1 + _Z**2 / trials
    return max((middle - half_width) / scale, 0), min((middle + half_width) / scale, 1)


def least_trials(percent: float) -> int:
    """How many trials it takes to judge a level that is exceeded for this percentage of the time."""
    return round(100 * _LEAST_EVENTS / percent)


def percentile(counts: Array, percent: float) -> Percentile:
    """From one victim's histogram, the level exceeded for `percent` of the time."""
    trials = int(counts.sum())
    if trials < least_trials(percent):
        return Percentile(percent, None, None, None, too_short=True)
    curve_percent = exceeded_percent(counts)

    def level_db(share: float) -> float | None:
        """The lowest edge that no more than this share of the trials exceed."""
        edge = int((curve_percent <= 100 * share + 1e-12).argmax())
        return float(EDGES_DB[edge]) if edge else None

    rarer, commoner = _interval(percent / 100, trials)
    low_db = level_db(commoner)
    if low_db is not None:
        low_db = round(low_db - _BIN_DB, 2)  # the bottom of its bin
    return Percentile(percent, level_db(percent / 100), low_db, high_db=level_db(rarer), too_short=False)


def judge(counts: Array, level_db: float, percent: float) -> Judgement:
    """From one victim's histogram, whether `level_db` is exceeded for more than `percent` of the time."""
    trials = int(counts.sum())
    edge = np.searchsorted(EDGES_DB, level_db, side="right") - 1
    observed_percent = float(exceeded_percent(counts)[edge])
    low_percent, high_percent = (100 * share for share in _interval(observed_percent / 100, trials))
    verdict: Verdict
    if trials < least_trials(percent):
        verdict = "too_short"
    elif low_percent > percent:
        verdict = "fail"
    elif high_percent <= percent:
        verdict = "pass"
    else:
        verdict = "undecided"
    return Judgement(level_db, percent, observed_percent, low_percent, high_percent, verdict)
