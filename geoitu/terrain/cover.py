"""What covers the ground along a path: clutter, and sea, coast or inland."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu._physics import COASTAL, INLAND, SEA
from geoitu.errors import TerrainError, listed, warn
from geoitu.terrain import geodesy
from geoitu.terrain.classes import NO_CODE, ClassRaster
from geoitu.terrain.cover_classes import BLANK_CODES, CLASSES, Classes
from geoitu.terrain.model import Terrain
from geoitu.terrain.raster import Raster

# Coastal land lies this low and this near the sea.
_COASTAL_M, _COASTAL_KM = 100.0, 50.0
# Water is sea if the terrain has it this low, or once a path has run this far over it.
_SEA_LEVEL_M, _WIDE_WATER_KM = 10.0, 20.0
_KNOT_KM = 1.0
_CELLS_PER_DEG = 25  # of the grid on which the distance to the sea is judged
# Climatic zones by a raster's code, from 0 to 4
_P452_CODES = np.array([0, COASTAL, INLAND, SEA, INLAND])
_P2001_CODES = np.array([0, SEA, INLAND, COASTAL, INLAND])
_BOTH_AS_SEA = np.array([0, SEA, INLAND, SEA, INLAND])


class Covered(NamedTuple):
    """The clutter height and climatic zone at each point of some profiles. Empty means no clutter, or all inland."""

    clutter_m: Array
    zones: Array


_BARE = Covered(np.empty((0, 0), dtype=np.float32), np.empty((0, 0), dtype=np.uint8))


def _zone_of_code(raster: ClassRaster, terrain: Terrain) -> Array:
    """The climatic zone for each of the raster's codes, by whichever numbering it seems to use.

    P.452 numbers coast, inland and sea 1, 2 and 3. P.2001 and the world maps number them 3, 4 and 1.
    """
    lons, lats, codes = raster.survey
    present = set(np.unique(codes).tolist()) - {NO_CODE, *BLANK_CODES}
    if present - {1, 2, 3} and present - {1, 3, 4}:
        raise TerrainError(
            f"{raster.name}: holds {listed(map(str, sorted(present)))}, but climatic zones are 1 (coast), 2 (inland)"
            " and 3 (sea), or 3, 4 and 1"
        )
    if present & {2, 4}:
        return _P452_CODES if 2 in present else _P2001_CODES
    # With no inland to tell the two apart, the sea is the one at 0 m; or else all of it is sea, which is the worse.
    warn(
        f"{raster.name}: has no inland, so 1 and 3 could each be the sea. The one that lies at 0 m was taken for it, or"
        " else both; a wider raster settles it"
    )
    heights_m = np.abs(terrain.without_downloads.heights_m(lons[::37], lats[::37]))
    known = [heights_m[(codes[::37] == code) & ~np.isnan(heights_m)] for code in (1, 3)]
    gap_m = float(np.median(known[0]) - np.median(known[1])) if all(map(len, known)) else 0.0
    if abs(gap_m) <= 0.5:
        return _BOTH_AS_SEA
    return _P452_CODES if gap_m > 0 else _P2001_CODES


class Cover:
    """Land cover and climatic zones. Where they have no data, there is no clutter, and low ground is sea or coast."""

    def __init__(
        self,
        land: ClassRaster | None = None,
        classes: Classes = CLASSES["worldcover"],
        climate: ClassRaster | None = None,
    ) -> None:
        self.land, self.classes, self.climate = land, classes, climate
        self._zone_of_code: Array | None = None
        self._sea_cells: dict[tuple[int, int], Array] = {}
        self._coast_cells: dict[tuple[int, int], Array] = {}

    def check(self, terrain: Terrain) -> None:
        """Refuse codes that mean nothing, before any work is done."""
        if self.land:
            self._clutter_m(self.land.survey[2])
        if self.climate:
            self._zone_of_code = _zone_of_code(self.climate, terrain).astype(np.uint8)

    @property
    def is_bare(self) -> bool:
        return self.land is None and self.climate is None

    @property
    def rasters(self) -> list[Raster]:
        return [raster for source in (self.land, self.climate) if source for raster in source.rasters]

    @property
    def identity(self) -> list[object]:
        """Equal for covers that give the same, wherever their files lie."""
        table = [sorted(self.classes.heights_m.items()), sorted(self.classes.water)] if self.land else []
        return [*(raster.identity for raster in self.rasters), *table]

    @cached_property
    def _heights_m(self) -> Array:
        """The clutter height for each code, or NaN if it is no class. A negative code indexes from the end."""
        heights_m = np.full(1 << 16, np.nan, dtype=np.float32)
        heights_m[[NO_CODE, *BLANK_CODES]] = 0
        heights_m[list(self.classes.heights_m)] = list(self.classes.heights_m.values())
        return heights_m

    def _clutter_m(self, codes: Array) -> Array:
        clutter_m = self._heights_m[codes]
        if np.isnan(clutter_m).any() and self.land:
            odd = listed(map(str, np.unique(codes[np.isnan(clutter_m)])), 6)
            raise TerrainError(
                f"{self.land.name}: holds {odd}, which are not classes of {self.classes.name}. Name its own with"
                f" `land_cover_classes`: {', '.join(CLASSES)} or a table"
            )
        return np.asarray(clutter_m)

    def kinds(self, codes: Array) -> tuple[Array, Array]:
        """Two masks: where the codes mean water, and where they mean no data."""
        blanks = [code for code in (NO_CODE, *BLANK_CODES) if code not in self.classes.heights_m]
        return np.isin(codes, list(self.classes.water)), np.isin(codes, blanks)

    def _sea_in(self, terrain: Terrain, west: int, south: int) -> Array:
        """Which cells of a 1° tile may be sea, from the south-west."""
        if (west, south) not in self._sea_cells and self.land:
            lats, lons = (np.indices((_CELLS_PER_DEG,) * 2) + 0.5) / _CELLS_PER_DEG + [[[south]], [[west]]]
            heights_m = np.asarray(terrain.without_downloads.heights_m(lons, np.clip(lats, -90, 90)))
            # High ground is no sea, and its cover is not worth reading.
            is_sea = ~(heights_m > _SEA_LEVEL_M)
            if is_sea.any():
                is_water, is_blank = self.kinds(self.land.codes_at(lons[is_sea], np.clip(lats[is_sea], -90, 90)))
                is_sea[is_sea] = is_water | (is_blank & ~(heights_m[is_sea] > 1))
            self._sea_cells[west, south] = is_sea
        return self._sea_cells[west, south]

    def _coast_in(self, terrain: Terrain, west: int, south: int) -> Array:
        """Which cells of a 1° tile lie near the sea."""
        if (west, south) not in self._coast_cells:
            wide = min(int(geodesy.half_box_deg(abs(south) + 1, _COASTAL_KM)[0]) + 1, 3)
            around = [[self._sea_in(terrain, west + i, south + j) for i in range(-wide, wide + 1)] for j in (-1, 0, 1)]
            rows, cols = np.nonzero(np.block(around))
            cells = np.arange(_CELLS_PER_DEG)
            east = (cells[:, None] + wide * _CELLS_PER_DEG - cols) * np.cos(np.radians(south + 0.5))
            squared = (cells[:, None, None] + _CELLS_PER_DEG - rows) ** 2 + east**2
            reach = _COASTAL_KM / geodesy.KM_PER_DEG * _CELLS_PER_DEG + 1
            self._coast_cells[west, south] = (squared <= reach**2).any(axis=-1)
        return self._coast_cells[west, south]

    def _is_near_sea(self, terrain: Terrain, lons: Array, lats: Array) -> Array:
        cols, rows = (np.floor(degrees * _CELLS_PER_DEG).astype(int) for degrees in (lons, lats))
        # Each point's tile as one complex number, which np.unique can sort
        tiles = cols // _CELLS_PER_DEG + 1j * (rows // _CELLS_PER_DEG)
        is_near = np.zeros(lons.shape, dtype=bool)
        for tile in np.unique(tiles):
            in_tile = tiles == tile
            cells = self._coast_in(terrain, int(tile.real), int(tile.imag))
            is_near[in_tile] = cells[rows[in_tile] % _CELLS_PER_DEG, cols[in_tile] % _CELLS_PER_DEG]
        return is_near

    def along(
        self, terrain: Terrain, place: tuple[float, float], azimuths_deg: Array, distances_km: Array, ground_m: Array
    ) -> Covered:
        """The clutter and climatic zones along the profiles `ground_m`, which start at `place` (lon, lat)."""
        if self.is_bare:
            return _BARE
        knots_km = _KNOT_KM * np.arange(distances_km[-1] // _KNOT_KM + 2)
        lons, lats = (np.asarray(values) for values in geodesy.travel(*place, azimuths_deg[:, None], knots_km)[:2])
        # Only known ground has a use for its cover.
        counts = ground_m.shape[1] - (~np.isnan(ground_m))[:, ::-1].argmax(axis=1)
        positions = distances_km / _KNOT_KM
        clutter_m = _BARE.clutter_m
        is_low = ground_m <= _COASTAL_M
        zones = np.where((ground_m <= 1) | terrain.is_smooth, SEA, np.where(is_low, COASTAL, INLAND)).astype(np.uint8)
        if self.land:
            codes = self.land.codes(lons, lats, positions, counts)
            clutter_m = self._clutter_m(codes)
            is_water, is_blank = self.kinds(codes)
            last_land_km = np.maximum.accumulate(np.where(is_water, 0, distances_km), axis=1)
            is_sea = is_water & ((ground_m <= _SEA_LEVEL_M) | (distances_km - last_land_km > _WIDE_WATER_KM))
            if is_low.any() and not self.climate:
                is_low &= self._is_near_sea(terrain, lons, lats)[:, np.rint(positions).astype(int)]
            zones = np.where(is_blank, zones, np.where(is_sea, SEA, np.where(is_low, COASTAL, INLAND))).astype(np.uint8)
        if self.climate:
            if self._zone_of_code is None:
                self._zone_of_code = _zone_of_code(self.climate, terrain).astype(np.uint8)
            codes = self.climate.codes(lons, lats, positions, counts)
            mapped = self._zone_of_code[np.where((codes > 0) & (codes <= 4), codes, 0)]
            zones = np.where(mapped > 0, mapped, zones)
        return Covered(clutter_m, zones)


def looks_coastal(terrain: Terrain, lon: float, lat: float, reach_km: float) -> bool:
    """Whether much of the ground in reach lies at 0 m or below. That is a sign of the sea, and no proof."""
    lons, lats, _ = geodesy.travel(lon, lat, np.arange(0, 360.0, 10)[:, None], np.linspace(0, reach_km, 21)[1:])
    local = terrain.without_downloads if reach_km > 50 else terrain
    return bool((np.asarray(local.heights_m(lons, lats)) <= 0).sum() >= 8)
