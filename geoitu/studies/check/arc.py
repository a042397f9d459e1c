"""The geostationary arc as a transmitter sees it."""

from collections.abc import Iterator

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import f1249
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause
from geoitu.studies.check.beam import Beam
from geoitu.studies.check.results import ArcCheck
from geoitu.terrain.geodesy import near_lon

# In steps of 0.02°, a beam 0.5° wide is missed by under 0.01 dB.
_OFFSETS_DEG = np.linspace(-88, 88, 8801)


def _batches(order: Array) -> Iterator[Array]:
    start, size = 0, 24
    while start < len(order):
        yield order[start : start + size]
        start, size = start + size, min(3 * size, 400)


class Arc:
    """Terrain is consulted only for the directions that could decide."""

    def __init__(self, origin: Origin, beam: Beam, shielding: Shielding) -> None:
        lons = origin.lon + _OFFSETS_DEG
        seen = f1249.sighting(lons, lon=origin.lon, lat=origin.lat, altitude_km=origin.altitude_m / 1000)
        up = ~np.isnan(seen.highest_deg)
        self._lons, self.seen = near_lon(lons[up], 0), f1249.Sighting(*(part[up] for part in seen))
        self._beam, self._shielding = beam, shielding
        self._separations_deg = beam.separation_deg(self.seen)
        self._hidden = np.full(len(self._lons), -1, dtype=np.int8)

    @property
    def nearest(self) -> int | None:
        """The direction nearest the beam, whatever the terrain."""
        known = len(self._lons) and not np.isnan(self._separations_deg[0])
        return int(self._separations_deg.argmin()) if known else None

    def first_visible(self, order: Array) -> int | None:
        for batch in _batches(order):
            if len(new := batch[self._hidden[batch] < 0]):
                self._hidden[new] = self._shielding.hidden(self.seen.azimuth_deg[new], self.seen.highest_deg[new])
            if len(visible := batch[self._hidden[batch] == 0]):
                return int(visible[0])
        return None

    def levels_dbw_mhz(self, clause: Clause, turn_deg: float | Array = 0.0, where: int | slice = slice(None)) -> Array:
        """With the power control that the clause counts, and the beam turned clockwise by `turn_deg`."""
        elevations_deg = self.seen.nearest_deg(self._beam.elevation_deg)[where]
        levels = self._beam.eirp_dbw_mhz(self.seen.azimuth_deg[where] - turn_deg, elevations_deg)
        return np.asarray(levels + clause.raised_db)

    def separation_only(self) -> ArcCheck:
        if (nearest := self.nearest) is None:
            return ArcCheck()
        separation_deg = float(self._separations_deg[nearest])
        return ArcCheck(separation_deg, separation_deg, float(self._lons[nearest]))

    def against(self, clause: Clause) -> tuple[ArcCheck, int | None, bool]:
        """The check, its worst direction, and whether it would fail without the terrain."""
        levels, limit = self.levels_dbw_mhz(clause), clause.limit_dbw_mhz
        open_deg, rests_on_terrain = self.separation_only().open_separation_deg, bool((levels > limit).any())
        worst = self.first_visible(np.lexsort((self._separations_deg, -levels)))
        if worst is None:
            return ArcCheck(open_separation_deg=open_deg, limit_dbw_mhz=limit), None, rests_on_terrain
        nearest = self.first_visible(np.argsort(self._separations_deg))
        separation_deg, level = float(self._separations_deg[nearest]), float(levels[worst])
        check = ArcCheck(separation_deg, open_deg, float(self._lons[worst]), level, limit, limit - level)
        return check, worst, rests_on_terrain and level <= limit
