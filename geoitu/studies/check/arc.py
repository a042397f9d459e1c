"""The geostationary arc as a transmitter sees it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import f1249
from geoitu.propagation.rays import Origin
from geoitu.propagation.shielding import Shielding
from geoitu.rules.rule import Clause
from geoitu.studies.check.beam import Beam, part_of
from geoitu.studies.check.results import ArcCheck
from geoitu.terrain.geodesy import near_lon

# Longitudes from the site's own. In steps of 0.02°, a beam 0.5° wide is missed by under 0.01 dB.
_OFFSETS_DEG = np.linspace(-88, 88, 8801)
_THOROUGH_RAYS_AT_ONCE = 24


def _growing_batches(directions: Array) -> Iterator[Array]:
    """Split the directions into batches that start small, since a search usually ends in the first."""
    start, size = 0, 12
    while start < len(directions):
        yield directions[start : start + size]
        start += size
        size = min(3 * size, 400)


class ArcFinding(NamedTuple):
    """The arc against one clause. `rests_on_terrain` says that it passes, but would fail with no terrain."""

    check: ArcCheck
    worst_direction: int | None
    rests_on_terrain: bool


class Arc:
    """The points of the arc that rise over a smooth Earth. A `direction` is the index of one of them.

    Tracing a ray over the terrain is slow, so it is done only for the directions that could decide a check.
    """

    def __init__(self, origin: Origin, beam: Beam, shielding: Shielding) -> None:
        lons = origin.lon + _OFFSETS_DEG
        seen = f1249.sighting(lons, lon=origin.lon, lat=origin.lat, altitude_km=origin.altitude_m / 1000)
        rises = ~np.isnan(seen.highest_deg)
        self.seen = part_of(seen, rises)
        self._lons = near_lon(lons[rises], 0)
        self._beam = beam
        self._shielding = shielding
        self._separations_deg = beam.separation_deg(self.seen)
        # The loss of the terrain that hides each direction: 0 in plain sight, and NaN until it is traced
        self._losses_db = np.full(len(self._lons), np.nan)
        self._loss_is_final = np.zeros(len(self._lons), dtype=bool)

    @property
    def nearest(self) -> int | None:
        """The direction nearest the beam, whatever the terrain. None with no arc in view, or no azimuth."""
        if not len(self._lons) or np.isnan(self._separations_deg[0]):
            return None
        return int(self._separations_deg.argmin())

    def _trace(self, directions: Array, *, is_thorough: bool) -> None:
        """Record the terrain's loss in these directions. A quick trace is final only where it finds no loss."""
        rays_deg = self.seen.azimuth_deg[directions], self.seen.highest_deg[directions]
        self._losses_db[directions] = self._shielding.hiding_loss_db(*rays_deg, is_thorough=is_thorough)
        self._loss_is_final[directions] = is_thorough | (self._losses_db[directions] == 0)

    def _first_visible(self, directions: Array) -> int | None:
        """The first of these directions that the terrain does not hide. Those before it are traced on the way."""
        for batch in _growing_batches(directions):
            if self._losses_db[batch[0]] != 0:
                untraced = batch[np.isnan(self._losses_db[batch])]
                if len(untraced):
                    self._trace(untraced, is_thorough=False)
            visible = batch[self._losses_db[batch] == 0]
            if len(visible):
                return int(visible[0])
        return None

    def worst(self, levels_dbw_mhz: Array, among: Array) -> int:
        """Of the directions `among`, the one with the highest level after the loss of any terrain that hides it."""
        strongest_first = among[np.lexsort((self._separations_deg[among], -levels_dbw_mhz[among]))]
        self._first_visible(strongest_first)
        # Those that are still untraced are weaker than one in plain sight.
        candidates = strongest_first[~np.isnan(self._losses_db[strongest_first])]
        while True:
            candidates = candidates[np.argsort(self._losses_db[candidates] - levels_dbw_mhz[candidates], kind="stable")]
            if self._loss_is_final[candidates[0]]:
                return int(candidates[0])
            self._trace(candidates[~self._loss_is_final[candidates]][:_THOROUGH_RAYS_AT_ONCE], is_thorough=True)

    def limit_dbw_mhz(self, clause: Clause, direction: int) -> float:
        """The clause's limit plus the loss of any hiding terrain, toward a direction that `worst` gave."""
        return clause.limit_dbw_mhz + float(self._losses_db[direction])

    def levels_dbw_mhz(self, clause: Clause, turn_deg: float | Array = 0.0, where: int | slice = slice(None)) -> Array:
        """The e.i.r.p. density toward the arc, with the clause's power control and the beam turned clockwise."""
        return self._beam.eirp_dbw_mhz(part_of(self.seen, where), turn_deg) + clause.raised_db

    def ray_deg(self, direction: int | None) -> tuple[float, float] | None:
        """A direction's azimuth, and its elevation at the strongest refraction."""
        if direction is None:
            return None
        return float(self.seen.azimuth_deg[direction]), float(self.seen.highest_deg[direction])

    def separation_only(self) -> ArcCheck:
        """The beam's separation from the arc, with no terrain and no limit."""
        nearest = self.nearest
        if nearest is None:
            return ArcCheck()
        separation_deg = float(self._separations_deg[nearest])
        return ArcCheck(separation_deg, separation_deg, satellite_lon_deg=float(self._lons[nearest]))

    def against(self, clause: Clause) -> ArcFinding:
        """Check the whole arc against a limit on the e.i.r.p. density."""
        levels_dbw_mhz = self.levels_dbw_mhz(clause)
        if not len(levels_dbw_mhz):
            return ArcFinding(ArcCheck(limit_dbw_mhz=clause.limit_dbw_mhz), None, rests_on_terrain=False)
        worst = self.worst(levels_dbw_mhz, np.arange(len(levels_dbw_mhz)))
        nearest_visible = self._first_visible(np.argsort(self._separations_deg))
        level_dbw_mhz = float(levels_dbw_mhz[worst])
        limit_dbw_mhz = self.limit_dbw_mhz(clause, worst)
        check = ArcCheck(
            separation_deg=None if nearest_visible is None else float(self._separations_deg[nearest_visible]),
            open_separation_deg=self.separation_only().open_separation_deg,
            satellite_lon_deg=float(self._lons[worst]),
            eirp_density_dbw_mhz=level_dbw_mhz,
            limit_dbw_mhz=limit_dbw_mhz,
            margin_db=limit_dbw_mhz - level_dbw_mhz,
        )
        fails_without_terrain = bool((levels_dbw_mhz > clause.limit_dbw_mhz).any())
        return ArcFinding(check, worst, fails_without_terrain and level_dbw_mhz <= limit_dbw_mhz)
