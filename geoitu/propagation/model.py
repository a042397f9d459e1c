"""What a path model is given, and what it answers."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.stations.assumption import Assumption


class Profiles(NamedTuple):
    """The ground from a site's antenna outward. Row i has `counts[i]` of the distances; unknown ground is NaN."""

    ground_m: Array
    distances_km: Array
    counts: Array
    altitude_m: float
    # Above the ground, one for each row
    terminal_heights_m: Array
    # At each point, the ground that a terminal stands on where that is higher; or empty
    tops_m: Array = np.empty((0, 0), dtype=np.float32)
    azimuths_deg: Array = np.empty(0)


class Relief(NamedTuple):
    """Altitudes: the site's antenna, the lowest that any ground may be, and the highest that a terminal may be."""

    site_m: float
    lowest_m: float
    terminal_m: float
    # Whether all ground is known to lie at `lowest_m`
    is_level: bool = False
    # The highest that a terminal is likely to be; by default, `terminal_m`
    likely_m: float | None = None

    @property
    def top_m(self) -> float:
        return self.terminal_m if self.likely_m is None else self.likely_m


class Terms(NamedTuple):
    """The first four add up to the loss for the long-term limit. A model leaves out those that it lacks."""

    free_space_db: Numbers
    gas_db: Numbers
    diffraction_db: Numbers
    # What focusing, ducting and troposcatter add, which is seldom above 0
    weather_db: Numbers = 0.0
    short_term_loss_db: Numbers = np.nan
    # The whole loss by each mechanism alone
    troposcatter_db: Numbers = np.nan
    ducting_db: Numbers = np.nan
    short_term_troposcatter_db: Numbers = np.nan
    short_term_ducting_db: Numbers = np.nan

    @property
    def path_loss_db(self) -> Numbers:
        return self.free_space_db + self.gas_db + self.diffraction_db + self.weather_db

    def as_table(self) -> Array:
        """A row for each term."""
        return np.array(np.broadcast_arrays(*self), dtype=float)


class Walk(NamedTuple):
    """From each row's `first_unknown` point on, a loss is the least that the known ground allows.

    `loss_db` is the one that decides, as `PathModel.deciding_db` gives it. The slopes are the tangents of
    the elevations at which the signal leaves each end: toward the other end, or toward the crest that hides it.
    """

    loss_db: Array
    first_unknown: Array
    site_slope: Array
    terminal_slope: Array


# Both antennas' gains together, from the slopes at the site and at the terminal
Gains = Callable[[Array, Array], Numbers]


class PathModel(Protocol):
    """The paths between one site and its surroundings."""

    def along(self, profiles: Profiles, relief: Relief, enough_db: Numbers, least_gains_dbi: Numbers) -> Walk:
        """A terminal at every point. A loss over its row's `enough_db` may be understated, though never to under it."""

    def to_ends(self, profiles: Profiles, lengths_km: Array, gains: Gains) -> tuple[Terms, Walk]:
        """One terminal for each row, whose last point lies at its own length."""

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        """A loss that no terrain can beat."""

    def raised_to(self, terms: Terms, bound: Terms) -> Terms:
        """With what a bound knows, where unknown ground left less."""

    def deciding_db(self, terms: Terms) -> Numbers:
        """The loss to hold against the long-term limit, so that any short-term limit is met too."""

    def assumptions(self) -> Iterator[Assumption]:
        """Of the air and of what covers the ground."""
