"""What a terrain holds, and what it lacks for a register."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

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
from geoitu.terrain.model import Terrain, UnmappedTerrain
from geoitu.terrain.raster import GDAL_OPTIONS, Raster

PLAIN_RADIUS_KM = 100.0
_MOST_CELLS = 60_000_000  # read for the range of heights: a few seconds
_WINDOW = 1024
_AZIMUTHS_DEG = np.arange(0, 360, 0.5)
_STEP_KM = 0.1
_MOST_STEPS = 256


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
    """Group the rasters by lattice and unit of height, each group with the sides of its uncoarsened cells."""
    for lattice in terrain.lattices:
        alike: dict[tuple[float, bool], list[Raster]] = {}
        for raster in lattice.rasters:
            alike.setdefault((raster.scale, raster.has_unit), []).append(raster)
        for rasters in alike.values():
            yield rasters, Lattice(rasters[len(rasters) // 2]).middle_sides_m[:, 0]


def _windows(rasters: Sequence[Raster], share: float) -> Iterator[tuple[Raster, tuple[int, int], tuple[int, int]]]:
    """A random `share` of the windows that tile the rasters, each as its raster, its rows and its columns."""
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


class _Heights(NamedTuple):
    """What a sample of cells shows. The heights are None if all of it is void."""

    lowest_m: float | None
    highest_m: float | None
    void_cells: int
    cells_read: int


def _sample_heights(
    terrain: Terrain, rasters: Sequence[Raster], share: float, report_cells: Callable[[int], None]
) -> _Heights:
    """Read about this share of the rasters' cells, and report the number in each window as it is read."""
    lowest_m, highest_m = math.inf, -math.inf
    void_cells = cells_read = 0
    deepest_cell = None
    for raster, rows, cols in _windows(rasters, share):
        # The terrain's own reader, so that what it finds suspect joins the terrain's warnings
        heights_m = terrain.store.reader.heights_m(raster, rows, cols)
        window_lowest_m = float(np.fmin.reduce(heights_m, axis=None))
        if window_lowest_m < lowest_m:
            lowest_m = window_lowest_m
            row, col = np.unravel_index(np.nanargmin(heights_m), heights_m.shape)
            deepest_cell = raster, cols[0] + col, rows[0] + row
        highest_m = float(np.fmax.reduce(heights_m, axis=None, initial=highest_m))
        void_cells += int(np.isnan(heights_m).sum())
        cells_read += heights_m.size
        report_cells(heights_m.size)
    if deepest_cell is None:
        return _Heights(None, None, void_cells, cells_read)
    if lowest_m < 0:
        # Read that cell as a study would, so that the terrain warns if it is sea floor rather than a pit.
        raster, col, row = deepest_cell
        terrain.heights_m(*Lattice(raster).positions(np.array([col]), np.array([row])))
    return _Heights(lowest_m, highest_m, void_cells, cells_read)


def _raster_groups(terrain: Terrain, progress: Progress) -> Iterator[RasterGroup]:
    """Describe each group of rasters. A large terrain is only sampled."""
    groups = list(_groups(terrain))
    sizes = [sum(raster.width * raster.height for raster in rasters) for rasters, _ in groups]
    share = min(_MOST_CELLS / max(sum(sizes), 1), 1.0)
    cells_done = 0

    def report_cells(count: int) -> None:
        nonlocal cells_done
        cells_done += count
        progress(min(cells_done / (share * sum(sizes)), 1), 1)

    for (rasters, sides_m), cells in zip(groups, sizes, strict=True):
        heights = _sample_heights(terrain, rasters, share, report_cells)
        crs = pyproj.CRS(rasters[0].crs_wkt)
        height_unit, unit_declared = _unit(rasters[0], crs)
        yield RasterGroup(
            names=tuple(raster.name for raster in rasters),
            crs=_crs_name(crs),
            resolution_m=(float(sides_m[0]), float(sides_m[1])),
            height_unit=height_unit,
            unit_declared=unit_declared,
            lowest_m=heights.lowest_m,
            highest_m=heights.highest_m,
            void_cells=heights.void_cells,
            cells_read=heights.cells_read,
            cells=cells,
        )


def _reaches_km(site: Site, zoning: Zoning, ground_m: float) -> tuple[Array, Array]:
    """Azimuths round a site, and how far its zone could reach along each. A site that is no receiver has a circle."""
    # Starting on the boresight puts a radial on the peak of the narrowest beam.
    azimuths_deg = (site.azimuth_deg or 0.0) + _AZIMUTHS_DEG
    cells = {name: value for name, value in site if value is not None and name != "given"}
    receiver = RECEIVING.understand(cells)
    if not isinstance(receiver, RECEIVING.record):
        return azimuths_deg, np.full(len(azimuths_deg), zoning.options.max_distance_km or PLAIN_RADIUS_KM)
    if math.isnan(ground_m):
        ground_m = geodesy.HIGHEST_LAND_M if site.ground_elevation_m is None else site.ground_elevation_m
        zoning = zoning._replace(terrain=UnmappedTerrain([], elsewhere_m=ground_m))
    around = Surroundings(receiver, zoning)
    return azimuths_deg, around.radial_lengths_km(azimuths_deg)


def _within_rasters(terrain: Terrain, rasters: Collection[Raster], lons: Array, lats: Array) -> Array:
    """Whether each point lies within the bounds of one of these rasters of the terrain."""
    is_within = np.zeros(len(lons), dtype=bool)
    for lattice in terrain.lattices:
        for raster, (west, south, east, north) in zip(lattice.rasters, lattice.boxes_deg, strict=True):
            if raster in rasters:
                is_within |= ((lons - west) % 360 <= east - west) & (south <= lats) & (lats <= north)
    return is_within


def _site_coverage(site: Site, zoning: Zoning) -> SiteCoverage:
    """Sample the ground within a site's reach, and name the tiles in which some of it is unknown."""
    terrain = zoning.terrain
    ground_m = float(footing_m(terrain, site.lon, site.lat))
    azimuths_deg, reaches_km = _reaches_km(site, zoning, ground_m)
    reach_km = float(reaches_km.max())
    distances_km = np.linspace(0, reach_km, min(math.ceil(reach_km / _STEP_KM), _MOST_STEPS) + 1)
    counts = np.minimum(np.searchsorted(distances_km, reaches_km) + 1, len(distances_km))
    is_unknown = np.isnan(terrain.profiles_m(site.lon, site.lat, azimuths_deg, distances_km, counts))
    is_within_reach = np.arange(len(distances_km)) < counts[:, None]
    radials, steps = np.nonzero(is_unknown & is_within_reach)

    missing: set[str] = set()
    void: set[str] = set()
    if len(radials):
        places = geodesy.travel(site.lon, site.lat, azimuths_deg[radials], distances_km[steps])
        lons, lats, _ = map(np.atleast_1d, places)
        is_mapped = _within_rasters(terrain, set(terrain.rasters_near(site.lon, site.lat, reach_km)), lons, lats)
        missing = geodesy.tile_names(lons[~is_mapped], lats[~is_mapped])
        void = geodesy.tile_names(lons[is_mapped], lats[is_mapped]) - missing
    return SiteCoverage(site.id, not math.isnan(ground_m), reach_km, tuple(sorted(missing)), tuple(sorted(void)))


def describe_for_sites(sites: Sequence[Site], zoning: Zoning, progress: Progress = no_progress) -> TerrainDescription:
    """Describe the terrain's rasters, and what it lacks within the reach of each site. Nothing is downloaded."""
    terrain = zoning.terrain.without_downloads
    fetched = zoning.terrain.is_fetched
    bounds_deg = (-180, -90, 180, 90) if fetched else terrain.bounds_deg
    steps = 2 if sites else 1
    rasters = tuple(_raster_groups(terrain, lambda done, total: progress(done / total, steps)))
    coverage_of = {}
    for done, site in enumerate(by_place(sites), 1):
        coverage_of[site.id] = _site_coverage(site, zoning._replace(terrain=terrain))
        progress(1 + done / len(sites), steps)
    terrain.warn_of_doubts()
    missing = {tile for site in coverage_of.values() for tile in site.missing_tiles}
    void = {tile for site in coverage_of.values() for tile in site.void_tiles} - missing
    coverages = tuple(coverage_of[site.id] for site in sites)
    return TerrainDescription(bounds_deg, fetched, rasters, coverages, tuple(sorted(missing)), tuple(sorted(void)))
