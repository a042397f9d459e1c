"""The ground as the studies see it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike

from geoitu._arrays import Array, Numbers
from geoitu.errors import counted, listed, warn
from geoitu.terrain import geodesy, kernels
from geoitu.terrain.belts import Belt
from geoitu.terrain.chunks import NO_TOPS, ChunkStore, PixelPaths
from geoitu.terrain.coarse import CoarseLattice, Envelope
from geoitu.terrain.credit import credit_for
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.raster import Raster
from geoitu.terrain.stepping import Span, ray_distances_km

# A straight line in pixels between knots this far apart strays under 1 m from the geodesic at 50°.
_KNOT_KM = 4.0
# A tile's file overlaps its neighbours by half a cell, which does not count as covering part of them.
_LAP_DEG = 0.005
_SURFACE_NAME = re.compile(
    r"dsm|surface|copernicus|cop\w?(30|90)|glo.?[39]0|srtm|aster|aw3d|nasadem|\.hgt|arc_v\d", re.I
)


class Opening(NamedTuple):
    """The options with which a terrain was opened, and the warnings that opening it gave."""

    dem: tuple[str, ...] = ()
    missing: str = "unknown"
    dem_crs: str | None = None
    dem_units: str | None = None
    sea_floor: str = "keep"
    resolution_m: float | None = None
    doubts: tuple[str, ...] = ()


class Terrain:
    """Ground heights in metres above sea level. Make one with `open_terrain` or `smooth_earth`.

    Heights are bilinear between pixel centres, and NaN where the ground is unknown.
    """

    def __init__(
        self,
        lattices: Sequence[Lattice],
        *,
        elsewhere_m: float | None,
        level_sea: bool = False,
        belts: Mapping[Lattice, Belt] | None = None,
        recipe: Mapping[str, Any] | None = None,
        opening: Opening | None = None,
        store: ChunkStore | None = None,
    ) -> None:
        """`elsewhere_m` is the height where no raster has data, or None for unknown. `level_sea` raises the sea floor.

        `belts` gives the source of each lattice that is downloaded as it is read.
        `recipe` is the arguments of `open_terrain` that make this terrain again, from any folder.
        """
        self.recipe = recipe
        self._opening = opening or Opening()
        self._belts = dict(belts or {})
        self._level_sea = level_sea
        self.lattices = list(lattices)
        self._elsewhere_m = elsewhere_m
        self.store = store or ChunkStore(level_sea=level_sea)
        self._distances_km = lru_cache(maxsize=64)(self._measure_distances_km)
        # These four have an entry for each raster.
        self._rasters = [raster for lattice in lattices for raster in lattice.rasters]
        self._boxes_deg = np.vstack([np.empty((0, 4)), *(lattice.boxes_deg for lattice in lattices)])
        self._cells_m = np.hstack([[], *(lattice.cells_m for lattice in lattices)])
        self._lattice_index = np.repeat(np.arange(len(lattices)), [len(lattice.rasters) for lattice in lattices])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_distances_km"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._distances_km = lru_cache(maxsize=64)(self._measure_distances_km)

    def __repr__(self) -> str:
        if self.is_smooth:
            return "<Terrain: smooth Earth>"
        names = listed([Path(name).name for name in self._opening.dem], 3)
        if self.is_fetched:
            return f"<Terrain {names}: downloaded as needed>"
        west, south, east, north = self.bounds_deg
        cell_m = round(self._cells_m.min(), 1)
        return (
            f"<Terrain {names}: {counted(len(self._rasters), 'raster')}, cells from {cell_m:g} m,"
            f" latitude {south:.3f} to {north:.3f}, longitude {west:.3f} to {east:.3f}>"
        )

    @property
    def options(self) -> dict[str, Any]:
        """The terrain keywords of a job, as this terrain was opened with them. An open dataset is only named."""
        opening = self._opening
        return {
            "dem": list(opening.dem) or None,
            "smooth_earth": not opening.dem,
            "missing": opening.missing,
            "dem_crs": opening.dem_crs,
            "dem_units": opening.dem_units,
            "sea_floor": opening.sea_floor,
            "resolution_m": opening.resolution_m,
        }

    def for_new_job(self) -> "Terrain":
        """The same ground, with an empty record of the rasters and voids that were used. Cached heights are shared.

        Repeats the warnings given at opening, and refuses a file that has changed since.
        """
        for raster in self._rasters:
            raster.refuse_if_changed()
        for doubt in self._opening.doubts:
            warn(doubt)
        return Terrain(
            self.lattices,
            elsewhere_m=self._elsewhere_m,
            level_sea=self._level_sea,
            belts=self._belts,
            recipe=self.recipe,
            opening=self._opening,
            store=self.store.with_new_record(),
        )

    @property
    def is_smooth(self) -> bool:
        """Whether this is a smooth Earth, with no rasters."""
        return not self._rasters

    @property
    def rasters(self) -> list[Raster]:
        return list(self._rasters)

    @property
    def is_fetched(self) -> bool:
        """Whether some of it is downloaded on demand, so that it covers the whole Earth."""
        return bool(self._belts)

    @cached_property
    def coarsest_cell_m(self) -> float:
        """The largest cell size among the files, before any coarsening."""
        return max((float(lattice.fine.cells_m.max()) for lattice in self.lattices), default=0.0)

    @property
    def is_surface_model(self) -> bool:
        """Whether its names show that its heights include trees and buildings."""
        return self.is_fetched or any(_SURFACE_NAME.search(Path(raster.name).name) for raster in self._rasters)

    @property
    def credit(self) -> str | None:
        """What must be printed on anything made from the heights read so far."""
        return credit_for(self.store.rasters_read.copy())

    def fetch(self, lons: ArrayLike, lats: ArrayLike) -> None:
        """Download, in one announced batch, the tiles under these positions. Any others come as they are read."""
        if not self._belts:
            return
        lon, lat = (np.ravel(values).astype(float) for values in np.broadcast_arrays(lons, lats))
        first = self.lattices.index(next(iter(self._belts)))
        # Where an earlier source has the ground, no tile is needed.
        wanted = ~self._measured(self.lattices[:first], lon, lat)
        lon, lat = lon[wanted], lat[wanted]
        tiles = self._belts[self.lattices[first]].tiles
        tiles.get(corner for seen_as, belt in self._belts.items() for corner in belt.corners_under(seen_as, lon, lat))

    def _measured(self, lattices: Iterable[Lattice], lons: Array, lats: Array) -> Array:
        """For each position, whether one of these lattices has data there."""
        heights_m = np.full((len(lons), 1), np.nan, dtype=np.float32)
        for lattice in lattices:
            self.store.sample(lattice, PixelPaths.of_points(lattice, lons, lats), heights_m, filled=False)
        return ~np.isnan(heights_m[:, 0])

    def is_measured(self, lon: float, lat: float) -> bool:
        """Whether a raster has data there, so that the height is neither a void's interpolation nor assumed."""
        return bool(self._measured(self.lattices, np.array([lon]), np.array([lat]))[0])

    @cached_property
    def is_coarsened(self) -> bool:
        return any(isinstance(lattice, CoarseLattice) for lattice in self.lattices)

    def _with_lattices(self, lattices: Sequence[Lattice]) -> "Terrain":
        """The same rasters in other cells. What it reads counts as read by this terrain."""
        belts = {new: self._belts[old] for old, new in zip(self.lattices, lattices, strict=True) if old in self._belts}
        return Terrain(
            lattices,
            elsewhere_m=self._elsewhere_m,
            level_sea=self._level_sea,
            belts=belts,
            opening=self._opening,
            store=self.store,
        )

    @cached_property
    def _uncoarsened(self) -> "Terrain":
        return self._with_lattices([lattice.fine for lattice in self.lattices])

    @property
    def uncoarsened(self) -> "Terrain":
        """The same ground in its rasters' own cells."""
        return self._uncoarsened if self.is_coarsened else self

    @cached_property
    def _envelopes(self) -> list["Terrain"]:
        """Two coarse terrains: one that lies nowhere above the fine ground, and one that lies nowhere under it."""

        def pooled(lattice: Lattice, side: Envelope) -> Lattice:
            return CoarseLattice(lattice.fine, lattice.factors, side) if isinstance(lattice, CoarseLattice) else lattice

        return [
            self._with_lattices([pooled(lattice, side) for lattice in self.lattices]) for side in get_args(Envelope)
        ]

    @property
    def takes_gaps_for_sea(self) -> bool:
        return not self.is_smooth and self._elsewhere_m is not None

    @cached_property
    def _local(self) -> "Terrain":
        local = [lattice for lattice in self.lattices if lattice not in self._belts]
        return Terrain(local, elsewhere_m=None, level_sea=self._level_sea, opening=self._opening, store=self.store)

    @property
    def without_downloads(self) -> "Terrain":
        """The same, with unknown ground in place of any that would be downloaded."""
        return self._local if self.is_fetched else self

    @property
    def settings(self) -> dict[str, object]:
        """What decides the heights, besides the rasters themselves."""
        coarsening = {lattice.coarsening for lattice in self.lattices if isinstance(lattice, CoarseLattice)}
        return {"elsewhere_m": self._elsewhere_m, "level_sea": self._level_sea, "coarsening": sorted(coarsening)}

    @property
    def bounds_deg(self) -> tuple[float, float, float, float]:
        """West, south, east and north of all the rasters. East passes 180 across the antimeridian."""
        if self.is_smooth:
            return -180.0, -90.0, 180.0, 90.0
        west, south, east, north = self._boxes_deg.T
        # Longitudes from 0 to 360°, if that brings the rasters closer together
        shifts_deg = geodesy.near_lon(west, 180) - west
        if np.ptp(west + shifts_deg) >= np.ptp(west):
            shifts_deg = np.zeros_like(west)
        if (west + shifts_deg).min() >= 180:
            shifts_deg = shifts_deg - 360
        west, east = west + shifts_deg, east + shifts_deg
        return float(west.min()), float(south.min()), float(east.max()), float(north.max())

    @property
    def extent_text(self) -> str:
        west, south, east, north = self.bounds_deg
        return f"which spans latitude {south:.3f} to {north:.3f} and longitude {west:.3f} to {east:.3f}"

    def heights_m(self, lon: ArrayLike, lat: ArrayLike) -> Numbers:
        """The ground at these positions."""
        lons, lats = np.broadcast_arrays(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
        south, north = np.fmin.reduce(lats, axis=None, initial=90), np.fmax.reduce(lats, axis=None, initial=-90)
        lattices = [
            lattice
            for lattice in self.lattices
            if lattice not in self._belts or (lattice.boxes_deg[0, 1] <= north and lattice.boxes_deg[0, 3] >= south)
        ]
        heights_m = self._sample(lattices, lambda lattice: PixelPaths.of_points(lattice, lons, lats), (lons.size, 1))
        return heights_m.astype(float).reshape(lons.shape)[()]

    def profiles_m(
        self, lon: float, lat: float, azimuths_deg: Array, distances_km: Array, counts: Array | None = None
    ) -> Array:
        """The ground along geodesics: a row for each azimuth and a column for each rising distance.

        With `counts`, only that many columns of each row are meaningful.
        """
        return self._profiles(lon, lat, azimuths_deg, distances_km, counts, NO_TOPS)

    def profiles_and_tops_m(
        self, lon: float, lat: float, azimuths_deg: Array, distances_km: Array, counts: Array
    ) -> tuple[Array, Array]:
        """Profiles that never overstate shielding, and the highest ground on which a mast near each point may stand.

        The two differ because a summit seldom lies on a profile, and a coarse cell has both low ground and high.
        The second is -inf where the profile's own height will do.
        """
        tops_m = np.full((len(azimuths_deg), len(distances_km)), -np.inf, dtype=np.float32)
        where = lon, lat, azimuths_deg, distances_km, counts
        if not self.is_coarsened:
            return self._profiles(*where, tops_m), tops_m
        floor, ceiling = self._envelopes
        return floor.profiles_m(*where), np.fmax(ceiling._profiles(*where, tops_m), tops_m)

    def _profiles(
        self, lon: float, lat: float, azimuths_deg: Array, distances_km: Array, counts: Array | None, tops_m: Array
    ) -> Array:
        near_km, far_km = self._distances_km(lon, lat)
        reached = near_km <= distances_km[-1]
        lattices = [self.lattices[index] for index in sorted(set(self._lattice_index[reached].tolist()))]
        end_km = min(far_km[reached].max(initial=0), distances_km[-1])
        shape = len(azimuths_deg), len(distances_km)
        # Only this many points of a profile can lie on a raster.
        mapped = int(distances_km.searchsorted(end_km, side="right"))
        mapped_counts = np.full(shape[0], mapped) if counts is None else np.minimum(counts, mapped)
        first_knot = int(distances_km[0] // _KNOT_KM)
        knots = geodesy.fan(lon, lat, azimuths_deg, _KNOT_KM, first_knot, max(int(end_km // _KNOT_KM), first_knot) + 2)
        positions = distances_km / _KNOT_KM - first_knot
        heights_m = self._sample(
            lattices if mapped else [],
            lambda lattice: PixelPaths(*lattice.pixels(*knots), positions, mapped_counts),
            shape,
            tops_m,
        )
        if self._elsewhere_m is not None:
            heights_m[:, mapped:] = self._elsewhere_m
        return heights_m

    def crest_profile(self, lon: float, lat: float, azimuth_deg: float, length_km: float) -> tuple[Array, Array]:
        """Distances along one geodesic, and the ground there, missing no crest.

        A bilinear surface has its ridges on the lines between pixel centres, so the path is sampled
        wherever it crosses one, as well as in steps that grow from 1 m.
        """
        knots_km = np.arange(length_km // _KNOT_KM + 2) * _KNOT_KM
        lons, lats, _ = geodesy.travel(lon, lat, np.array([[azimuth_deg]]), knots_km)
        pieces_km = [ray_distances_km(length_km)]
        near_km, _ = self._distances_km(lon, lat)
        for index in np.unique(self._lattice_index[near_km <= length_km]):
            lattice = self.lattices[index]
            for (knots,), bounds in zip(lattice.pixels(lons, lats), lattice.pixel_extent.reshape(2, 2).T, strict=True):
                pieces_km.append(_KNOT_KM * kernels.crossings(knots, *bounds))
        distances_km = np.sort(np.concatenate(pieces_km))
        distances_km = distances_km[(distances_km <= length_km - 1e-6) & (np.diff(distances_km, prepend=-1) > 1e-6)]
        distances_km = np.append(distances_km, length_km)
        return distances_km, self.profiles_m(lon, lat, np.array([azimuth_deg]), distances_km)[0].astype(float)

    def finest_lattice(self, lon: float, lat: float, radius_km: float) -> Lattice | None:
        """The lattice of the finest raster within the radius, if there is one."""
        near = np.flatnonzero(self._distances_km(lon, lat)[0] <= radius_km)
        return self.lattices[self._lattice_index[near[self._cells_m[near].argmin()]]] if len(near) else None

    def _sample(
        self,
        lattices: Iterable[Lattice],
        paths_in: Callable[[Lattice], PixelPaths],
        shape: tuple[int, int],
        tops_m: Array = NO_TOPS,
    ) -> Array:
        """The heights along paths, each from the first lattice that has data there."""
        heights_m = np.full(shape, np.nan, dtype=np.float32)
        paths: dict[Lattice, PixelPaths] = {}
        # Real data from any raster comes before a void's interpolation, or a raster's outer half pixel.
        for filled in (False, True):
            for lattice in lattices:
                if lattice not in paths:
                    paths[lattice] = paths_in(lattice)
                if self.store.sample(lattice, paths[lattice], heights_m, filled=filled, tops_m=tops_m):
                    return heights_m
        if self._elsewhere_m is not None:
            heights_m[np.isnan(heights_m)] = self._elsewhere_m
        return heights_m

    def _measure_distances_km(self, lon: float, lat: float) -> tuple[Array, Array]:
        """Bounds on the distance to the nearest and the farthest point of each raster."""
        west, south, east, north = self._boxes_deg.T
        lons = geodesy.near_lon(lon, (west + east) / 2)
        near_km = geodesy.rough_distance_km(lons, lat, np.clip(lons, west, east), np.clip(lat, south, north))
        far_lons = np.where(lons - west > east - lons, west, east)
        far_km = geodesy.rough_distance_km(lons, lat, far_lons, np.array([south, north])).max(axis=0)
        return 0.9 * near_km, np.where(np.abs(far_lons - lons) < 90, 1.02 * far_km, 20_000.0)

    def spans(self, lon: float, lat: float, reach_km: float) -> list[Span]:
        """For each lattice within reach of a site, how far off it lies and how fine it is."""
        near_km, far_km = self._distances_km(lon, lat)
        spans = []
        for index in np.unique(self._lattice_index[near_km <= reach_km]):
            near = (self._lattice_index == index) & (near_km <= reach_km)
            spans.append(Span(near_km[near].min(), far_km[near].max(), self._cells_m[near].min() / 1000))
        return spans

    def highest_m(self, lons: Array, lats: Array, radii_km: Array) -> Array:
        """No known ground within each radius is higher than this. It may count ground up to 256 cells beyond."""
        if self._belts:  # a closer bound would need every tile in reach
            return np.full(len(lons), geodesy.HIGHEST_LAND_M)
        highest_m = np.full(len(lons), -np.inf if self._elsewhere_m is None else self._elsewhere_m)
        wide_deg, tall_deg = geodesy.half_box_deg(lats, radii_km)
        # The centre, corners and mid-sides of a box round each circle
        across, up = np.array([[0, -1, 0, 1, -1, 1, -1, 0, 1], [0, -1, -1, -1, 0, 0, 1, 1, 1]])
        box = (
            lons[:, None] + wide_deg[:, None] * across,
            np.clip(lats[:, None] + tall_deg[:, None] * up, -90, 90),
        )
        for lattice in self.lattices:
            self.store.raise_to_highest(lattice, *lattice.pixels(*box), highest_m)
        return highest_m

    def rasters_near(self, lon: float, lat: float, reach_km: float) -> list[Raster]:
        return [self._rasters[index] for index in np.flatnonzero(self._distances_km(lon, lat)[0] <= reach_km)]

    def rasters_read(self) -> list[Raster]:
        """The rasters from which heights have been taken so far."""
        read = self.store.rasters_read.copy()
        fetched = sorted(read.difference(self._rasters), key=lambda raster: raster.name)
        return [raster for raster in self._rasters if raster in read] + fetched

    def levelled(self, ground_m: float | None) -> "Terrain":
        """A smooth Earth at a site's surveyed height. Real terrain is returned as it is."""
        return Terrain([], elsewhere_m=ground_m) if self.is_smooth and ground_m is not None else self

    def _covers_some_of(self, tile: str) -> bool:
        west, south, east, north = self._boxes_deg.T
        lon, lat = np.add(geodesy.tile_corner(tile), 0.5)
        lons = geodesy.near_lon(lon, (west + east) / 2)
        half_deg = 0.5 - _LAP_DEG
        is_across = (west < lons + half_deg) & (east > lons - half_deg)
        return bool((is_across & (south < lat + half_deg) & (north > lat - half_deg)).any())

    def request_for(self, missing_tiles: Iterable[str]) -> str:
        """A sentence that asks for these tiles. It names those covered in part, lest their files seem to be ignored."""
        tiles = sorted(missing_tiles)
        partial = [tile for tile in tiles if self._covers_some_of(tile)]
        preface = f"The terrain was read, but covers only part of {listed(partial, 40)}. " if partial else ""
        return f"{preface}Get terrain for {listed(tiles, 40)}"

    def warn_of_doubts(self, missing_tiles: Iterable[str] = ()) -> None:
        """Warn of suspect ground, the voids interpolated since the last call, and the tiles that a study lacked."""
        for note in self.store.take_notes():
            warn(note)
        if tiles := set(missing_tiles):
            warn(
                f"unknown ground leaves part of the result unassessed. {self.request_for(tiles)},"
                " or pass `missing='sea'` if it is sea"
            )


class UnmappedTerrain(Terrain):
    """A stand-in terrain for a site that is off the real one: it has a given height, and the ground round it any."""

    @property
    def is_smooth(self) -> bool:
        return False
