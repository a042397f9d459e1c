"""What a terrain holds, and what it lacks for a register."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyproj
import rasterio

from geoitu._arrays import Array
from geoitu._progress import Progress, no_progress
from geoitu.parallel.spread import by_place
from geoitu.propagation.ground import footing_m
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import Site
from geoitu.studies.zones.surroundings import Surroundings, Zoning
from geoitu.terrain import geodesy, suspects
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.model import Terrain
from geoitu.terrain.raster import GDAL_OPTIONS, Raster

PLAIN_RADIUS_KM = 100.0
_MOST_CELLS = 60_000_000  # read for the range of heights: a few seconds
_WINDOW = 1024
_AZIMUTHS_DEG = np.arange(0, 360, 0.5)
_STEP_KM, _MOST_STEPS = 0.1, 256


@dataclass(frozen=True)
class RasterGroup:
    """Rasters with one pixel lattice and one unit. `resolution_m` is along a row, then down a column.

    `lowest_m`, `highest_m` and `void_cells` are of the `cells_read`: an even sample where the terrain is large.
    """

    names: tuple[str, ...]
    crs: str
    resolution_m: tuple[float, float]
    height_unit: str
    unit_declared: bool
    lowest_m: float | None
    highest_m: float | None
    void_cells: int
    cells_read: int
    cells: int


@dataclass(frozen=True)
class SiteCoverage:
    """Within a site's reach, no raster covers part of a missing tile, and a void tile has a gap too wide to fill."""

    site_id: str
    on_terrain: bool
    reach_km: float
    missing_tiles: tuple[str, ...]
    void_tiles: tuple[str, ...]


@dataclass(frozen=True)
class TerrainDescription:
    """`bounds_deg` is west, south, east and north. The tiles are those of all the sites together.

    Where `fetched`, the rasters are the local ones, and the tiles that they lack are left to a download.
    """

    bounds_deg: tuple[float, float, float, float]
    fetched: bool
    rasters: tuple[RasterGroup, ...]
    sites: tuple[SiteCoverage, ...]
    missing_tiles: tuple[str, ...]
    void_tiles: tuple[str, ...]


def _groups(terrain: Terrain) -> Iterator[tuple[list[Raster], Array]]:
    """The rasters of each group, and the sides of their own cells, whatever coarsening the studies see."""
    for lattice in terrain.lattices:
        alike: dict[tuple[float, bool], list[Raster]] = {}
        for raster in lattice.rasters:
            alike.setdefault((raster.scale, raster.has_unit), []).append(raster)
        for rasters in alike.values():
            yield rasters, Lattice(rasters[len(rasters) // 2]).middle_sides_m[:, 0]


def _windows(rasters: Sequence[Raster], share: float) -> Iterator[tuple[Raster, tuple[int, int], tuple[int, int]]]:
    """About this share of the windows that tile the rasters."""
    counts = [(math.ceil(raster.height / _WINDOW), math.ceil(raster.width / _WINDOW)) for raster in rasters]
    starts = np.cumsum([0, *(down * across for down, across in counts)])
    # Not a fixed stride, which could take the same corner of every tile
    chosen = np.random.default_rng(0).choice(starts[-1], math.ceil(share * starts[-1]), replace=False)
    for number in np.sort(chosen):
        index = int(np.searchsorted(starts, number, side="right")) - 1
        top, left = (_WINDOW * part for part in divmod(int(number - starts[index]), counts[index][1]))
        raster = rasters[index]
        yield raster, (top, min(top + _WINDOW, raster.height)), (left, min(left + _WINDOW, raster.width))


def _unit(raster: Raster, crs: pyproj.CRS) -> tuple[str, bool]:
    """The unit that heights are read in, and whether the file itself says so."""
    if raster.packing:
        return raster.packing, False
    with rasterio.Env(**GDAL_OPTIONS), rasterio.open(raster.uri) as dataset:
        metres = abs(raster.scale / (dataset.scales[0] or 1))
        declared = suspects.declared_metres_per_unit(dataset, crs) is not None
    names = (name for name, size in suspects.METRES_PER_UNIT.items() if math.isclose(size, metres, rel_tol=1e-7))
    return next(names, f"{metres:g} m"), declared


def _crs_name(crs: pyproj.CRS) -> str:
    authority = crs.to_authority()
    return ":".join(authority) if authority else crs.name


def _raster_groups(terrain: Terrain, progress: Progress) -> Iterator[RasterGroup]:
    groups = list(_groups(terrain))
    sizes = [sum(raster.width * raster.height for raster in rasters) for rasters, _ in groups]
    share = min(_MOST_CELLS / max(sum(sizes), 1), 1.0)
    # The terrain's own reader, so that what it finds suspect joins the terrain's warnings
    reader = terrain.store.reader
    done = 0
    for (rasters, sides_m), cells in zip(groups, sizes, strict=True):
        lowest_m, highest_m, voids, read = math.inf, -math.inf, 0, 0
        deepest = None
        for raster, rows, cols in _windows(rasters, share):
            heights_m = reader.heights_m(raster, rows, cols)
            if (low_m := float(np.fmin.reduce(heights_m, axis=None))) < lowest_m:
                row, col = np.unravel_index(np.nanargmin(heights_m), heights_m.shape)
                lowest_m, deepest = low_m, (raster, np.array([cols[0] + col]), np.array([rows[0] + row]))
            highest_m = float(np.fmax.reduce(heights_m, axis=None, initial=highest_m))
            voids, read = voids + int(np.isnan(heights_m).sum()), read + heights_m.size
            progress(min((done + read) / (share * sum(sizes)), 1), 1)
        done += read
        if deepest and lowest_m < 0:  # reading it as a study would tells sea floor from a pit
            terrain.heights_m(*Lattice(deepest[0]).positions(*deepest[1:]))
        crs = pyproj.CRS(rasters[0].crs_wkt)
        yield RasterGroup(
            tuple(raster.name for raster in rasters),
            _crs_name(crs),
            (float(sides_m[0]), float(sides_m[1])),
            *_unit(rasters[0], crs),
            lowest_m if deepest else None,
            highest_m if deepest else None,
            voids,
            read,
            cells,
        )


class _Unmapped(Terrain):
    """Stands a site at a given height, among ground that may be of any height."""

    @property
    def is_smooth(self) -> bool:
        return False


def _reaches_km(site: Site, zoning: Zoning, ground_m: float) -> tuple[Array, Array]:
    """Azimuths, and how far ground can matter along each."""
    # Starting on the boresight puts a radial on the peak of the narrowest beam.
    azimuths_deg = (site.azimuth_deg or 0.0) + _AZIMUTHS_DEG
    cells = {name: value for name, value in site if value is not None and name != "given"}
    if not isinstance(receiver := RECEIVING.understand(cells), RECEIVING.record):
        return azimuths_deg, np.full(len(azimuths_deg), zoning.options.max_distance_km or PLAIN_RADIUS_KM)
    if math.isnan(ground_m):
        ground_m = geodesy.HIGHEST_LAND_M if site.ground_elevation_m is None else site.ground_elevation_m
        zoning = zoning._replace(terrain=_Unmapped([], elsewhere_m=ground_m))
    around = Surroundings(receiver, zoning)
    return azimuths_deg, around.radial_lengths_km(azimuths_deg)


def _site_coverage(site: Site, zoning: Zoning) -> SiteCoverage:
    terrain = zoning.terrain
    ground_m = float(footing_m(terrain, site.lon, site.lat))
    azimuths_deg, reaches_km = _reaches_km(site, zoning, ground_m)
    reach_km = float(reaches_km.max())
    distances_km = np.linspace(0, reach_km, min(math.ceil(reach_km / _STEP_KM), _MOST_STEPS) + 1)
    counts = np.minimum(np.searchsorted(distances_km, reaches_km) + 1, len(distances_km))
    unknown = np.isnan(terrain.profiles_m(site.lon, site.lat, azimuths_deg, distances_km, counts))
    rows, cols = np.nonzero(unknown & (np.arange(len(distances_km)) < counts[:, None]))
    missing: set[str] = set()
    void: set[str] = set()
    if len(rows):
        lons, lats, _ = map(np.atleast_1d, geodesy.travel(site.lon, site.lat, azimuths_deg[rows], distances_km[cols]))
        mapped = np.zeros(len(rows), dtype=bool)
        near = set(terrain.rasters_near(site.lon, site.lat, reach_km))
        for lattice in terrain.lattices:
            for raster, (west, south, east, north) in zip(lattice.rasters, lattice.boxes_deg, strict=True):
                if raster in near:
                    mapped |= ((lons - west) % 360 <= east - west) & (south <= lats) & (lats <= north)
        missing = geodesy.tile_names(lons[~mapped], lats[~mapped])
        void = geodesy.tile_names(lons[mapped], lats[mapped]) - missing
    return SiteCoverage(site.id, not math.isnan(ground_m), reach_km, tuple(sorted(missing)), tuple(sorted(void)))


def describe_for_sites(sites: Sequence[Site], zoning: Zoning, progress: Progress = no_progress) -> TerrainDescription:
    terrain, fetched = zoning.terrain.without_downloads, zoning.terrain.is_fetched
    bounds_deg = (-180, -90, 180, 90) if fetched else terrain.bounds_deg
    steps = 2 if sites else 1
    rasters = tuple(_raster_groups(terrain, lambda done, total: progress(done / total, steps)))
    found = {}
    for done, site in enumerate(by_place(sites), 1):
        found[site.id] = _site_coverage(site, zoning._replace(terrain=terrain))
        progress(1 + done / len(sites), steps)
    terrain.warn_of_doubts()
    missing = {tile for site in found.values() for tile in site.missing_tiles}
    void = {tile for site in found.values() for tile in site.void_tiles} - missing
    coverages = tuple(found[site.id] for site in sites)
    return TerrainDescription(bounds_deg, fetched, rasters, coverages, tuple(sorted(missing)), tuple(sorted(void)))
