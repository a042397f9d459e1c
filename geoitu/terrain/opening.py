"""Make a Terrain."""

import io
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypeAlias

import pyproj
from rasterio.io import DatasetReaderBase

from geoitu._limits import check_limits
from geoitu.errors import InputError, choices_hint, warn
from geoitu.terrain.belts import Belt, belts_of
from geoitu.terrain.coarse import Pooling, coarsened
from geoitu.terrain.copernicus import SOURCES, DownloadWatcher, Tiles
from geoitu.terrain.datasets import DatasetCopy, source_of
from geoitu.terrain.discovery import INNER_NAME, find_rasters
from geoitu.terrain.lattice import Lattice, lattices_of
from geoitu.terrain.model import Opening, Terrain
from geoitu.terrain.overlaps import without_derived
from geoitu.terrain.packing import PACKINGS
from geoitu.terrain.raster import Raster, Undeclared, describe
from geoitu.terrain.suspects import METRES_PER_UNIT

Source: TypeAlias = str | os.PathLike[str] | DatasetReaderBase
# A source once any dataset has been replaced by its path or its copy
_Lasting: TypeAlias = str | os.PathLike[str] | DatasetCopy


def _check_choice(name: str, value: str | None, choices: Iterable[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{name} cannot be {value!r}: {choices_hint(value, choices)}")


def _lasting_source(source: object) -> _Lasting:
    if isinstance(source, str | os.PathLike | DatasetCopy):
        return source
    if isinstance(source, DatasetReaderBase):
        return source_of(source)
    raise InputError(
        "`dem` must be a path, an open rasterio dataset, 'copernicus', 'copernicus-90' or a list of these,"
        f" not {type(source).__name__}"
    )


def _sources_in(dem: object) -> list[_Lasting]:
    # These can be iterated over, but what they yield is not sources.
    is_one_thing = isinstance(dem, str | bytes | Mapping | io.IOBase) or getattr(dem, "ndim", 1) != 1
    if isinstance(dem, Iterable) and not is_one_thing:
        return [_lasting_source(source) for source in dem]
    return [_lasting_source(dem)]


def _is_download(source: _Lasting) -> bool:
    return isinstance(source, str) and source in SOURCES


def _rasters_in(source: _Lasting, undeclared: Undeclared) -> list[Raster]:
    if isinstance(source, DatasetCopy):
        return [replace(describe(str(source.path), source.name, source.path, undeclared), copy=source)]
    return [] if _is_download(source) else find_rasters(os.fspath(source), undeclared)


def _undeclared(dem_crs: str | None, dem_units: str | None) -> Undeclared:
    try:
        crs = pyproj.CRS(dem_crs) if dem_crs else None
    except pyproj.exceptions.CRSError:
        raise InputError(f"`dem_crs` {dem_crs!r} is not a known coordinate system") from None
    packing = dem_units if dem_units in PACKINGS else None
    return Undeclared(crs, METRES_PER_UNIT.get(dem_units or ""), packing)


def _absolute(source: _Lasting) -> _Lasting:
    """The source in a form that does not depend on the working folder."""
    if isinstance(source, DatasetCopy) or _is_download(source):
        return source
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
    """Open rasters, folders or archives of tiles, or rasterio datasets. Heights are read later, as a study needs them.

    Parameters
    ----------
    dem
        One source or several. The first with data at a point wins; within a folder, the finest.
        "copernicus" and "copernicus-90" download the Copernicus DEM as it is needed.
        A rasterio dataset may be closed afterwards: unless it is a plain file open for reading, it is copied.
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
    sources = _sources_in(dem)
    if not sources:
        raise InputError("no terrain was given")
    _check_choice("missing", missing, ("unknown", "sea"))
    _check_choice("dem_units", dem_units, [*METRES_PER_UNIT, *PACKINGS])
    _check_choice("sea_floor", sea_floor, ("keep", "surface"))
    _check_choice("pooling", pooling, ("mean", "highest"))
    check_limits(resolution_m=resolution_m)
    undeclared = _undeclared(dem_crs, dem_units)
    rasters_by_source, doubts = without_derived([_rasters_in(source, undeclared) for source in sources])
    for doubt in doubts:
        warn(doubt)
    fine: list[Lattice] = []
    for source, rasters in zip(sources, rasters_by_source, strict=True):
        if not _is_download(source):
            fine += lattices_of(rasters)
        elif not any(isinstance(lattice, Belt) for lattice in fine):  # the first leaves no ground to a second
            fine += belts_of(Tiles(str(source), on_download), resolution_m)
    lattices = fine if resolution_m is None else [coarsened(lattice, resolution_m, pooling) for lattice in fine]
    belts = {lattice: lattice.fine for lattice in lattices if isinstance(lattice.fine, Belt)}
    recipe = {
        "dem": [_absolute(source) for source in sources],
        "missing": missing,
        "dem_crs": dem_crs,
        "dem_units": dem_units,
        "sea_floor": sea_floor,
        "resolution_m": resolution_m,
        "pooling": pooling,
    }
    names = tuple(source.name if isinstance(source, DatasetCopy) else os.fspath(source) for source in sources)
    crs_name = str(dem_crs) if dem_crs else None
    return Terrain(
        lattices,
        elsewhere_m=0.0 if missing == "sea" else None,
        level_sea=sea_floor == "surface",
        belts=belts,
        recipe=recipe,
        opening=Opening(names, missing, crs_name, dem_units, sea_floor, resolution_m, tuple(doubts)),
    )


def smooth_earth() -> Terrain:
    """No terrain: level ground at each site's `ground_elevation_m`, else at 0 m."""
    return Terrain([], elsewhere_m=0.0)
