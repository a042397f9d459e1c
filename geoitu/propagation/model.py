"""What a path model is given, and the three things that it answers."""

from typing import NamedTuple, Protocol

import numpy as np

from geoitu._arrays import Array, Numbers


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


class Relief(NamedTuple):
    """Altitudes: the site's antenna, the lowest that any ground may be, and the highest that a terminal may be."""

    site_m: float
    lowest_m: float
    terminal_m: float
    # Whether all ground is known to lie at `lowest_m`
    is_level: bool = False
    # The highest that a terminal is likely to be, for the air; by default, `terminal_m`
    likely_m: float | None = None


class Terms(NamedTuple):
    free_space_db: Numbers
    gas_db: Numbers
    diffraction_db: Numbers

    @property
    def path_loss_db(self) -> Numbers:
        return self.free_space_db + self.gas_db + self.diffraction_db


class Walk(NamedTuple):
    """From each row's `first_unknown` point on, a loss is the least that the known ground allows.

    The slopes are the tangents of the elevations at which the signal leaves each end: toward the
    other end, or toward the crest that hides it.
    """

    terms: Terms
    first_unknown: Array
    site_slope: Array
    terminal_slope: Array


class PathModel(Protocol):
    """The paths into one receiver."""

    def along(self, profiles: Profiles, enough_db: Numbers) -> Walk:
        """A terminal at every point. A path loss over `enough_db` may be understated, though never to under it."""

    def to_ends(self, profiles: Profiles, lengths_km: Array) -> Walk:
        """One terminal for each row, whose last point lies at its own length."""

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        """A loss that no terrain can beat."""
