"""Make a Terrain."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import pyproj

from geoitu._limits import check_limits
from geoitu.errors import InputError, choices_hint
from geoitu.terrain.belts import Belt, belts_of
from geoitu.terrain.coarse import Pooling, coarsened
from geoitu.terrain.copernicus import SOURCES, DownloadWatcher, Tiles
from geoitu.terrain.discovery import INNER_NAME, find_rasters
from geoitu.terrain.lattice import Lattice, lattices_of
from geoitu.terrain.model import Terrain
from geoitu.terrain.overlaps import without_derived
from geoitu.terrain.packing import PACKINGS
from geoitu.terrain.raster import Undeclared
from geoitu.terrain.suspects import METRES_PER_UNIT

Source = str | os.PathLike[str]


def _check_choice(name: str, value: str | None, choices: Iterable[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} cannot be {value!r}: {choices_hint(value, choices)}")


def _is_download(source: Source) -> bool:
    return isinstance(source, str) and source in SOURCES


def _absolute(source: Source) -> str:
    if _is_download(source):
        return str(source)
    name = os.fspath(source)
    if not Path(name).exists() and (inner := INNER_NAME.match(name)):
        start, end = inner.span(1 if inner[1] else 2)
        return f"{name[:start]}{Path(name[start:end]).absolute()}{name[end:]}"
    return str(Path(name).absolute())


def open_terrain(
    dem: Source | Iterable[Source],
    *,
    missing: Literal["unknown", "sea"] = "unknown",
    dem_crs: str | None = None,
    dem_units: Literal["m", "ft", "us-ft", "dm", "cm", "terrain-rgb", "terrarium"] | None = None,
    sea_floor: Literal["keep", "surface"] = "keep",
    resolution_m: float | None = None,
    pooling: Pooling = "mean",
    on_download: DownloadWatcher | None = None,
) -> Terrain:
    """Open rasters, folders or archives of tiles. Heights are read later, as a study needs them.

    Parameters
    ----------
    dem
        One source or several. The first with data at a point wins; within a folder, the finest.
        "copernicus" and "copernicus-90" download the Copernicus DEM as it is needed.
    missing
        What ground without data is: "unknown", or "sea" at 0 m.
    dem_crs, dem_units
        The coordinate system and the unit of height of files that do not declare their own.
        "terrain-rgb" and "terrarium" are for heights packed into colours.
    sea_floor
        "surface" raises the floor of the sea to 0 m. Open pits and dry basins keep their heights.
    resolution_m : m
        Coarsen finer rasters to about this cell size.
    pooling
        Whether a coarse cell takes the "mean" or the "highest" ground. It shapes only `heights_m`:
        the studies bound the fine ground in their own ways, so that coarsening decides no verdict.
    on_download
        Takes a line that says what is about to be downloaded, and returns a context manager that
        yields a progress function.
    """
    sources = [dem] if isinstance(dem, str | os.PathLike) else list(dem)
    if not sources:
        raise InputError("no terrain was given")
    _check_choice("missing", missing, ("unknown", "sea"))
    _check_choice("dem_units", dem_units, [*METRES_PER_UNIT, *PACKINGS])
    _check_choice("sea_floor", sea_floor, ("keep", "surface"))
    _check_choice("pooling", pooling, ("mean", "highest"))
    check_limits(resolution_m=resolution_m)
    try:
        crs = pyproj.CRS(dem_crs) if dem_crs else None
    except pyproj.exceptions.CRSError:
        raise InputError(f"`dem_crs` {dem_crs!r} is not a known coordinate system") from None
    undeclared = Undeclared(crs, METRES_PER_UNIT.get(dem_units or ""), dem_units if dem_units in PACKINGS else None)
    found = [[] if _is_download(source) else find_rasters(os.fspath(source), undeclared) for source in sources]
    fine: list[Lattice] = []
    for source, rasters in zip(sources, without_derived(found), strict=True):
        if not _is_download(source):
            fine += lattices_of(rasters)
        elif not any(isinstance(lattice, Belt) for lattice in fine):  # the first leaves no ground to a second
            fine += belts_of(Tiles(str(source), on_download), resolution_m)
    lattices = fine if resolution_m is None else [coarsened(lattice, resolution_m, pooling) for lattice in fine]
    belts = {lattice: own for lattice, own in zip(lattices, fine, strict=True) if isinstance(own, Belt)}
    recipe = {
        "dem": [_absolute(source) for source in sources],
        "missing": missing,
        "dem_crs": dem_crs,
        "dem_units": dem_units,
        "sea_floor": sea_floor,
        "resolution_m": resolution_m,
        "pooling": pooling,
    }
    elsewhere_m = 0.0 if missing == "sea" else None
    return Terrain(lattices, elsewhere_m=elsewhere_m, level_sea=sea_floor == "surface", belts=belts, recipe=recipe)


def smooth_earth() -> Terrain:
    """No terrain: level ground at each site's `ground_elevation_m`, else at 0 m."""
    return Terrain([], elsewhere_m=0.0)
