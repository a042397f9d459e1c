"""What a simulation finds."""

from dataclasses import dataclass, field

from geoitu._arrays import Array
from geoitu.studies.simulate.statistics import Judgement, Percentile


@dataclass(frozen=True)
class Distribution:
    """One victim's levels. The moments are of power ratios; the predicted ones are P.619 §5.2's, where it applies."""

    id: str
    kind: str
    percentiles: tuple[Percentile, ...]
    criteria: tuple[Judgement, ...]
    mean_db: float | None
    mean: float
    variance: float
    predicted_mean: float | None
    predicted_variance: float | None
    counts: Array = field(repr=False, compare=False)


@dataclass(frozen=True)
class TrialResults:
    """`quantity` names the level: I/N, or the gain relative to the main beam."""

    study: str
    seed: int
    trials: int
    quantity: str
    sources: int
    kept_out: int
    victims: tuple[Distribution, ...]
    title: str = field(default="", repr=False, compare=False)


@dataclass(frozen=True)
class MapResults:
    """`levels_dbw_khz` has a row for each of `y_deg` and a column for each of `x_deg`; NaN where no link is in sight.

    The axes are longitude and latitude, or pitch (east) and roll (north).
    """

    study: str
    seed: int
    sources: int
    peak_dbw_khz: float | None
    peak_x_deg: float | None
    peak_y_deg: float | None
    criterion_dbw_khz: float | None
    over_criterion_percent: float | None
    x_deg: Array = field(repr=False, compare=False)
    y_deg: Array = field(repr=False, compare=False)
    levels_dbw_khz: Array = field(repr=False, compare=False)
    title: str = field(default="", repr=False, compare=False)
