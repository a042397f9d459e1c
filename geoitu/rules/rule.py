"""The records in which a rule is written: it takes an `Emission`, and returns the `Limits` that bind it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Numbers
from geoitu.stations.assumption import Assumptions


class Emission(NamedTuple):
    """What decides which limits bind a transmitter."""

    frequency_ghz: float
    occupied_mhz: float
    system: str
    gain_dbi: float | None
    atpc_range_db: float

    def is_in(self, band_ghz: tuple[float, float]) -> bool:
        """A channel is in a band if any part of it is."""
        half_ghz = max(self.occupied_mhz / 2000 - 1e-9, 0.0)
        return band_ghz[0] - half_ghz <= self.frequency_ghz <= band_ghz[1] + half_ghz


class Positions(NamedTuple):
    """The longitudes of protected satellites, and the edition that lists them."""

    edition: str
    longitudes_deg: Sequence[float]


class Clause(NamedTuple):
    """A limit on the e.i.r.p. density. `raised_db` is what power control adds to the clear-sky level under test."""

    name: str
    limit_dbw_mhz: float
    raised_db: float = 0.0
    # Shown for a site that fails this clause
    advice: str | None = None


class Credits(NamedTuple):
    """The clauses that raise a limit by the loss in atmospheric gases, and by diffraction over an obstacle."""

    gas_clause: str
    diffraction_clause: str


class Avoidance(NamedTuple):
    """Above `above_dbw` of total e.i.r.p., a beam keeps `least_deg` from the arc.

    `fallback` gives the most e.i.r.p. at a smaller separation. It passes a site if `fallback_passes`, and is
    otherwise only the most that a waiver may allow.
    """

    clause: str
    above_dbw: float
    least_deg: float
    fallback: Callable[[Numbers], Numbers] | None = None
    fallback_passes: bool = False
    # Whatever the separation
    most_dbw: float = math.inf
    most_input_dbw: float = math.inf

    def limit_dbw(self, separation_deg: Numbers) -> Numbers:
        """The most total e.i.r.p. that passes at this separation from the arc."""
        near_dbw = self.fallback(separation_deg) if self.fallback and self.fallback_passes else self.above_dbw
        return np.where(np.less(separation_deg, self.least_deg), near_dbw, self.most_dbw)


class Limits(NamedTuple):
    """What binds one transmitter. `reason` says why nothing does, where nothing does."""

    recommendation: str | None
    reason: str | None = None
    # Toward each listed position, toward the whole geostationary arc, and along the beam
    positions: Clause | None = None
    arc: Clause | None = None
    axis: Clause | None = None
    # Credits apply toward the positions. A rule with none counts only the loss of terrain that hides a position,
    # by its `hiding_clause`.
    credits: Credits | None = None
    hiding_clause: str | None = None
    # What the rule asks that a register cannot show
    conditions: tuple[str, ...] = ()
    avoidance: Avoidance | None = None
    assumptions: Assumptions = ()

    @property
    def looks_at_beam(self) -> bool:
        """Whether any of the limits depends on where the beam points."""
        return bool(self.positions or self.arc or self.avoidance)

    @property
    def raised_toward_positions_db(self) -> float:
        """What power control adds to the level that is tested toward the listed positions."""
        return self.positions.raised_db if self.positions else 0.0


class Rule(NamedTuple):
    """A rule's title, its limits for an emission (None outside its bands), and the satellites that it protects."""

    name: str
    limits_for: Callable[[Emission], Limits | None]
    positions: Positions | None = None
