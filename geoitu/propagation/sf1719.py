"""SF.1719's path: free space, gas, and diffraction by P.526."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from geoitu import _defaults
from geoitu._arrays import Array, Numbers
from geoitu.itu import sf1719
from geoitu.itu.p526 import bullington_loss_db
from geoitu.options.models import AirOptions, ModelOptions
from geoitu.options.shared import PathOptions
from geoitu.propagation.air import gas_at_db_km, gas_table_db_km
from geoitu.propagation.model import Gains, Profiles, Relief, Terms, Walk
from geoitu.propagation.sweep import bare_earth_db, sweep, work_for
from geoitu.stations.assumption import Assumption
from geoitu.stations.site import Receiver
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

_GRAZE_DB = bullington_loss_db(0.0, 0.0)


@dataclass(frozen=True)
class Sf1719:
    """L(d) of the appendix to Annex 1, as a PathModel."""

    options: PathOptions
    frequency_ghz: float
    highest_ghz: ClassVar[float] = np.inf

    @classmethod
    def for_receiver(cls, receiver: Receiver, options: ModelOptions, terrain: Terrain, cover: Cover) -> Self:
        return cls(options, receiver.frequency_ghz)

    @staticmethod
    def fingerprint_inputs(options: AirOptions) -> dict[str, Any]:
        return {}

    @property
    def earth_radius_km(self) -> float:
        return self.options.earth_radius_km

    @property
    def _gas_table_db_km(self) -> Array:
        return gas_table_db_km(self.frequency_ghz, self.options.gas_db_km)

    def _free_space_db(self, distances_km: Array) -> Numbers:
        return sf1719.free_space_loss_db(np.maximum(distances_km, 1e-6), self.frequency_ghz)

    def _sweep(self, profiles: Profiles, ends_km: Array, enough_db: Numbers) -> tuple[Array, Array, Array]:
        """Run the compiled sweep, and return what it fills in.

        That is the loss and the two slopes at each point; each row's first unknown point; and the gas and
        diffraction losses at each row's end, if `ends_km` is given.
        """
        rows = len(profiles.counts)
        at_points = np.zeros((3, *profiles.ground_m.shape), dtype=np.float32)
        first_unknown = profiles.counts.copy()
        at_ends_db = np.zeros((2, rows))
        sweep(
            *profiles[:6],
            self.options.earth_radius_km,
            self.frequency_ghz,
            self._gas_table_db_km,
            ends_km,
            self._free_space_db(profiles.distances_km),
            np.full((rows, 1), enough_db, dtype=float).ravel(),
            at_points,
            at_ends_db,
            first_unknown,
            work_for(profiles.distances_km),
        )
        return at_points, first_unknown, at_ends_db

    def along(self, profiles: Profiles, relief: Relief, enough_db: Numbers, least_gains_dbi: Numbers) -> Walk:
        (loss_db, site_slope, terminal_slope), first_unknown, _ = self._sweep(profiles, np.empty(0), enough_db)
        return Walk(loss_db, first_unknown, site_slope, terminal_slope)

    def to_ends(self, profiles: Profiles, lengths_km: Array, gains: Gains) -> tuple[Terms, Walk]:
        at_points, first_unknown, (gas_db, diffraction_db) = self._sweep(profiles, lengths_km, np.inf)
        terms = Terms(self._free_space_db(lengths_km), gas_db, diffraction_db)
        _, site_slope, terminal_slope = at_points[:, np.arange(len(lengths_km)), profiles.counts - 1]
        return terms, Walk(np.asarray(terms.path_loss_db), first_unknown, site_slope, terminal_slope)

    def raised_to(self, terms: Terms, bound: Terms) -> Terms:
        return terms._replace(diffraction_db=np.maximum(terms.diffraction_db, bound.diffraction_db))

    def deciding_db(self, terms: Terms) -> Numbers:
        return terms.path_loss_db

    def assumptions(self) -> Iterator[Assumption]:
        yield Assumption("model", "sf1719", "Long-term interference only, with no troposcatter or ducting.")
        if (radius_km := self.options.earth_radius_km) == _defaults.EARTH_RADIUS_KM:
            yield Assumption("earth_radius_km", radius_km, "SF.1719's refraction. Stronger reaches farther.")
        if self.options.gas_db_km is None:
            yield Assumption("gas_db_km", "P.835", "Average air at each path's altitude. Drier air reaches farther.")

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        """Ground above a bare sphere only adds to the sphere's own Bullington loss."""
        heights_m = float(relief.site_m - relief.lowest_m), float(relief.terminal_m - relief.lowest_m)
        air = self.options.earth_radius_km, self.frequency_ghz
        losses_db = np.empty((2, len(distances_km)))
        bare_earth_db(np.maximum(distances_km, 1e-6), *heights_m, *air, losses_db)
        any_ground_db, level_ground_db = losses_db
        diffraction_db = level_ground_db if relief.is_level else any_ground_db
        # A clear ray lies halfway between its ends. One over a crest may run higher, but pays for the crest.
        top_m = relief.top_m
        clear_db, over_db = (
            distances_km * gas_at_db_km(self._gas_table_db_km, altitude_m)
            for altitude_m in ((relief.site_m + top_m) / 2, max(relief.site_m, top_m))
        )
        gas_db = np.minimum(clear_db, over_db + np.maximum(_GRAZE_DB - diffraction_db, 0))
        return Terms(self._free_space_db(distances_km), gas_db, diffraction_db)
