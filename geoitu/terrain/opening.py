"""Make a Terrain."""

import os
from collections.abc import Iterable
from typing import Literal

from geoitu.errors import InputError
from geoitu.terrain.discovery import find_rasters
from geoitu.terrain.lattice import lattices_of
from geoitu.terrain.model import Terrain

Source = str | os.PathLike[str]


def open_terrain(dem: Source | Iterable[Source], *, missing: Literal["unknown", "sea"] = "unknown") -> Terrain:
    """Open rasters, folders or zips of tiles. Heights are read later, as a study needs them.

    Parameters
    ----------
    dem
        One source or several. The first with data at a point wins; within a folder, the finest.
    missing
        What ground without data is: "unknown", or "sea" at 0 m.
    """
    sources = [dem] if isinstance(dem, str | os.PathLike) else list(dem)
    if not sources:
        raise InputError("no terrain was given")
    if missing not in ("unknown", "sea"):
        raise InputError(f"missing must be 'unknown' or 'sea', not {missing!r}")
    lattices = [lattice for source in sources for lattice in lattices_of(find_rasters(os.fspath(source)))]
    return Terrain(lattices, elsewhere_m=0.0 if missing == "sea" else None)


def smooth_earth() -> Terrain:
    """No terrain: level ground at each site's `ground_elevation_m`, else at 0 m."""
    return Terrain([], elsewhere_m=0.0)
