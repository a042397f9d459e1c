"""Where a geostationary satellite can be seen."""

from itertools import product

import numpy as np

from geoitu._arrays import Array
from geoitu._limits import check_limits
from geoitu._progress import Progress, no_progress
from geoitu.itu.editions import editions_of
from geoitu.parallel.spread import ordered_map, thread_count
from geoitu.studies.visibility.block import block_visibility
from geoitu.studies.visibility.grid import Bounds, Visibility, plan_grid
from geoitu.terrain.model import Terrain

EDITIONS = editions_of("P.619", "P.526")
_BLOCK = 241  # cells a side


def satellite_visibility(
    terrain: Terrain,
    *,
    satellite_lon_deg: float,
    height_m: float,
    frequency_ghz: float,
    bounds_deg: Bounds | None = None,
    threads: int | None = None,
    progress: Progress = no_progress,
) -> Visibility:
    """What `ray_clearance` finds toward a satellite, for an antenna `height_m` above each cell of an area.

    `bounds_deg` is west, south, east and north; by default the terrain's own.
    """
    check_limits(satellite_lon_deg=satellite_lon_deg, height_m=height_m, frequency_ghz=frequency_ghz)
    link = float(satellite_lon_deg), float(height_m), float(frequency_ghz)
    transform, shape = plan_grid(terrain, bounds_deg)
    lons = transform.c + transform.a * (np.arange(shape[1]) + 0.5)
    lats = np.clip(transform.f + transform.e * (np.arange(shape[0]) + 0.5), -90, 90)
    terrain.fetch(np.append(lons[::64], lons[-1]), np.append(lats[::64], lats[-1])[:, None])
    blocks = list(product(*([slice(start, start + _BLOCK) for start in range(0, side, _BLOCK)] for side in shape)))

    def work(block: tuple[slice, ...]) -> tuple[Array, Array, set[str]]:
        return block_visibility(terrain, lons[block[1]], lats[block[0]], *link)

    status, loss_db, tiles = np.empty(shape, dtype=np.uint8), np.empty(shape, dtype=np.float32), set()
    for done, found in enumerate(ordered_map(work, blocks, thread_count(threads))):
        status[blocks[done]], loss_db[blocks[done]], lacking = found
        tiles |= lacking
        progress(done + 1, len(blocks))
    terrain.warn_of_doubts(tiles)
    return Visibility(status, loss_db, transform, *link)
