"""The geostationary arc as a transmitter sees it."""

from collections.abc import Iterator

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import f1249
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.results import ArcCheck
from geoitu.terrain.geodesy import near_lon

# In steps of 0.02°, a beam 0.5° wide is missed by under 0.01 dB.
_OFFSETS_DEG = np.linspace(-88, 88, 8801)


def _batches(order: Array) -> Iterator[Array]:
    start, size = 0, 12
    while start < len(order):
        yield order[start : start + size]
        start, size = start + size, min(3 * size, 400)


class Arc:
    """Terrain is consulted only for the directions that could decide."""

    def __init__(self, origin: Origin, beam: Beam, shielding: Shielding) -> None:
        lons = origin.lon + _OFFSETS_DEG
        seen = f1249.sighting(lons, lon=origin.lon, lat=origin.lat, altitude_km=origin.altitude_m / 1000)
        up = ~np.isnan(seen.highest_deg)
        self._lons, self.seen = near_lon(lons[up], 0), part_of(seen, up)
        self._beam, self._shielding = beam, shielding
        self._separations_deg = beam.separation_deg(self.seen)
        self._losses_db = np.full(len(self._lons), np.nan)
        self._is_settled = np.zeros(len(self._lons), dtype=bool)

    @property
    def nearest(self) -> int | None:
        """The direction nearest the beam, whatever the terrain."""
        known = len(self._lons) and not np.isnan(self._separations_deg[0])
        return int(self._separations_deg.argmin()) if known else None

    def _look(self, directions: Array, *, is_thorough: bool) -> None:
        rays_deg = self.seen.azimuth_deg[directions], self.seen.highest_deg[directions]
        self._losses_db[directions] = self._shielding.hiding_loss_db(*rays_deg, is_thorough=is_thorough)
        self._is_settled[directions] = is_thorough | (self._losses_db[directions] == 0)

    def _first_visible(self, order: Array) -> int | None:
        for batch in _batches(order):
            if self._losses_db[batch[0]] != 0 and len(new := batch[np.isnan(self._losses_db[batch])]):
                self._look(new, is_thorough=False)
            if len(visible := batch[self._losses_db[batch] == 0]):
                return int(visible[0])
        return None

    def worst(self, levels_dbw_mhz: Array, among: Array) -> int:
        """The direction with the highest level after the loss of what hides it."""
        self._first_visible(order := among[np.lexsort((self._separations_deg[among], -levels_dbw_mhz[among]))])
        # Those that were not looked at are weaker than one in plain sight.
        order = order[~np.isnan(self._losses_db[order])]
        while True:
            order = order[np.argsort(self._losses_db[order] - levels_dbw_mhz[order], kind="stable")]
            if self._is_settled[order[0]]:
                return int(order[0])
            self._look(order[~self._is_settled[order]][:24], is_thorough=True)

    def limit_dbw_mhz(self, clause: Clause, direction: int) -> float:
        """Toward a direction that `worst` gave. The ground takes only so much from a ray that it hides."""
        return clause.limit_dbw_mhz + float(self._losses_db[direction])

    def levels_dbw_mhz(self, clause: Clause, turn_deg: float | Array = 0.0, where: int | slice = slice(None)) -> Array:
        """With the power control that the clause counts, and the beam turned clockwise by `turn_deg`."""
        return self._beam.eirp_dbw_mhz(part_of(self.seen, where), turn_deg) + clause.raised_db

    def ray_deg(self, direction: int | None) -> tuple[float, float] | None:
        if direction is None:
            return None
        return float(self.seen.azimuth_deg[direction]), float(self.seen.highest_deg[direction])

    def separation_only(self) -> ArcCheck:
        if (nearest := self.nearest) is None:
            return ArcCheck()
        separation_deg = float(self._separations_deg[nearest])
        return ArcCheck(separation_deg, separation_deg, float(self._lons[nearest]))

    def against(self, clause: Clause) -> tuple[ArcCheck, int | None, bool]:
        """The check, its worst direction, and whether it would fail without the terrain."""
        levels, open_deg = self.levels_dbw_mhz(clause), self.separation_only().open_separation_deg
        if not len(levels):
            return ArcCheck(limit_dbw_mhz=clause.limit_dbw_mhz), None, False
        worst, nearest = (
            self.worst(levels, np.arange(len(levels))),
            self._first_visible(np.argsort(self._separations_deg)),
        )
        separation_deg = None if nearest is None else float(self._separations_deg[nearest])
        level, limit = float(levels[worst]), self.limit_dbw_mhz(clause, worst)
        check = ArcCheck(separation_deg, open_deg, float(self._lons[worst]), level, limit, limit - level)
        return check, worst, bool((levels > clause.limit_dbw_mhz).any()) and level <= limit
