"""SF.1719's path: free space, gas, and diffraction by P.526."""

from dataclasses import dataclass

import numpy as np

from geoitu._arrays import Array, Numbers
from geoitu.itu import sf1719
from geoitu.itu.editions import editions_of
from geoitu.options.shared import PathOptions
from geoitu.propagation.model import Profiles, Relief, Terms, Walk
from geoitu.propagation.sweep import bare_earth_db, sweep

EDITIONS = editions_of("SF.1719", "P.526", "P.676", "F.699", "F.1245", "F.1336", "S.465", "P.619")


@dataclass(frozen=True)
class Sf1719:
    """L(d) of the appendix to Annex 1, as a PathModel."""

    options: PathOptions
    frequency_ghz: float

    def _open_air(self, distances_km: Array) -> Terms:
        distances_km, given = np.maximum(distances_km, 1e-6), self.options.gas_db_km
        gas_db = distances_km * (sf1719.gas_db_km(self.frequency_ghz) if given is None else given)
        return Terms(sf1719.free_space_loss_db(distances_km, self.frequency_ghz), gas_db, 0.0)

    def _sweep(self, profiles: Profiles, ends_km: Array, enough_db: Array, slopes: bool) -> tuple[Array, Array, Array]:
        return sweep(*profiles, self.options.earth_radius_km, self.frequency_ghz, ends_km, enough_db, slopes)

    def along(self, profiles: Profiles, enough_db: Numbers, *, slopes: bool) -> Walk:
        terms = self._open_air(profiles.distances_km)
        enough_db = np.subtract(enough_db, terms.path_loss_db, out=np.empty(profiles.ground_m.shape))
        diffraction_db, first_unknown, both = self._sweep(profiles, np.empty(0), enough_db, slopes)
        return Walk(terms._replace(diffraction_db=diffraction_db), first_unknown, *both)

    def to_ends(self, profiles: Profiles, lengths_km: Array) -> Walk:
        exact = np.full(profiles.ground_m.shape, np.inf)
        diffraction_db, first_unknown, both = self._sweep(profiles, lengths_km, exact, True)
        ends = np.arange(len(lengths_km)), profiles.counts - 1
        terms = self._open_air(lengths_km)._replace(diffraction_db=diffraction_db[ends])
        return Walk(terms, first_unknown, both[0][ends], both[1][ends])

    def bound(self, distances_km: Array, relief: Relief) -> Terms:
        """Ground above a bare sphere only adds to the sphere's own Bullington loss."""
        heights_m = float(relief.site_m - relief.lowest_m), float(relief.terminal_m - relief.lowest_m)
        bullington_db, whole_db = bare_earth_db(
            np.maximum(distances_km, 1e-6), *heights_m, self.options.earth_radius_km, self.frequency_ghz
        )
        return self._open_air(distances_km)._replace(diffraction_db=whole_db if relief.is_level else bullington_db)
