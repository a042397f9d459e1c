"""Where a geostationary satellite can be seen."""

from itertools import product

import numpy as np

from geoitu._arrays import Array
from geoitu._progress import Progress
from geoitu.errors import warn
from geoitu.itu.editions import editions_of
from geoitu.options.rays import VisibilityOptions
from geoitu.parallel.spread import ordered_map, thread_count
from geoitu.propagation.assumed import of_rays
from geoitu.stations.assumption import Assumption
from geoitu.studies.visibility.coarse import pooled_visibility, rays_per_side
from geoitu.studies.visibility.grid import Visibility, plan_grid
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

EDITIONS = editions_of("P.619", "P.526")
_BLOCK = 241  # cells a side


def map_visibility(options: VisibilityOptions, terrain: Terrain, threads: int | None, progress: Progress) -> Visibility:
    """What `clearance` finds toward a satellite, for an antenna `height_m` above each cell of an area."""
    link = options.satellite_lon_deg, options.height_m, options.frequency_ghz
    transform, shape = plan_grid(terrain, options.bounds_deg)
    lons = transform.c + transform.a * (np.arange(shape[1]) + 0.5)
    lats = np.clip(transform.f + transform.e * (np.arange(shape[0]) + 0.5), -90, 90)
    terrain.fetch(np.append(lons[::64], lons[-1]), np.append(lats[::64], lats[-1])[:, None])
    middle = lons.mean(), lats.mean()
    rays = rays_per_side(terrain, *middle, geodesy.rough_distance_km(*middle, lons[0], lats[[0, -1]]).max() + 0.1)
    step = max(_BLOCK // max(rays), 1)
    row_spans, column_spans = ([slice(start, start + step) for start in range(0, side, step)] for side in shape)
    blocks = list(product(row_spans, column_spans))

    def work(block: tuple[slice, ...]) -> tuple[Array, Array, set[str]]:
        return pooled_visibility(terrain, lons[block[1]], lats[block[0]], transform, rays, link)

    status = np.empty(shape, dtype=np.uint8)
    loss_db = np.empty(shape, dtype=np.float32)
    tiles: set[str] = set()
    for index, (block_status, block_loss_db, block_tiles) in enumerate(
        ordered_map(work, blocks, thread_count(threads))
    ):
        status[blocks[index]] = block_status
        loss_db[blocks[index]] = block_loss_db
        tiles |= block_tiles
        progress(index + 1, len(blocks))
    assumptions = of_rays(terrain, crosses_unknown=not terrain.is_fetched, used_voids=terrain.store.has_used_voids)
    assumptions += (Assumption("position", "centre", "A cell is judged at its centre. Its edge may lie in shadow."),)
    terrain.warn_of_doubts(tiles)
    if rays != (1, 1):
        warn("the map was coarsened by `resolution_m`: a cell that is blocked only in part is unassessed")
    return Visibility(status, loss_db, transform, *link, assumptions)
