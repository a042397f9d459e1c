"""What a path model is given, and what it answers."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.options.models import AirOptions, ModelOptions
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Receiver
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain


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
    """The losses on paths between one site and its surroundings. `options/path_models.py` declares each model."""

    # Above this frequency, a study warns that the model was taken beyond its range.
    highest_ghz: ClassVar[float]

    @classmethod
    def for_receiver(cls, receiver: Receiver, options: ModelOptions, terrain: Terrain, cover: Cover) -> Self:
        """The model at this receiver's place and frequency, for its limits."""

    @staticmethod
    def fingerprint_inputs(options: AirOptions) -> dict[str, Any]:
        """Whatever its losses depend on besides the site, the options, the terrain and the cover."""

    @property
    def earth_radius_km(self) -> float:
        """The median effective radius, for drawing a path's profile."""

    def along(self, profiles: Profiles, relief: Relief, enough_db: Numbers, least_gains_dbi: Numbers) -> Walk:
        """The loss to a terminal at every point of each profile.

        To save work, a loss over its row's `enough_db` may be understated, though never to less than `enough_db`.
        """

    def to_ends(self, profiles: Profiles, lengths_km: Array, gains: Gains) -> tuple[Terms, Walk]:
        """The loss to one terminal at the end of each profile, which lies `lengths_km` from the site."""

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        """The least loss at each distance, over any terrain within `relief`."""

    def raised_to(self, terms: Terms, bound: Terms) -> Terms:
        """`terms`, raised to `bound` where unknown ground on a path left them lower."""

    def deciding_db(self, terms: Terms) -> Numbers:
        """The loss to compare with the long-term limit, lowered so that any short-term limit is met too."""

    def assumptions(self) -> Iterator[Assumption]:
        """What the model assumes of the air and of what covers the ground."""
