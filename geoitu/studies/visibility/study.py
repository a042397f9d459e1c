"""Where a geostationary satellite can be seen."""

from itertools import product

import numpy as np

from geoitu._arrays import Array
from geoitu.errors import warn
from geoitu.itu.editions import editions_of
from geoitu.options.rays import VisibilityOptions
from geoitu.options.record import takes
from geoitu.options.shared import Threaded
from geoitu.parallel.spread import ordered_map, thread_count
from geoitu.propagation.assumed import of_rays
from geoitu.stations.assumption import Assumption
from geoitu.studies.calls import OverTerrain
from geoitu.studies.visibility.coarse import pooled_visibility, rays_per_side
from geoitu.studies.visibility.grid import Visibility, plan_grid
from geoitu.terrain import geodesy

EDITIONS = editions_of("P.619", "P.526")
_BLOCK = 241  # cells a side


class _Call(VisibilityOptions, Threaded, OverTerrain):
    pass


@takes(_Call)
def satellite_visibility(call: _Call) -> Visibility:
    """What `ray_clearance` finds toward a satellite, for an antenna `height_m` above each cell of an area."""
    terrain, link = call.terrain, (call.satellite_lon_deg, call.height_m, call.frequency_ghz)
    transform, shape = plan_grid(terrain, call.bounds_deg)
    lons = transform.c + transform.a * (np.arange(shape[1]) + 0.5)
    lats = np.clip(transform.f + transform.e * (np.arange(shape[0]) + 0.5), -90, 90)
    terrain.fetch(np.append(lons[::64], lons[-1]), np.append(lats[::64], lats[-1])[:, None])
    middle = lons.mean(), lats.mean()
    rays = rays_per_side(terrain, *middle, geodesy.rough_distance_km(*middle, lons[0], lats[[0, -1]]).max() + 0.1)
    step = max(_BLOCK // max(rays), 1)
    blocks = list(product(*([slice(start, start + step) for start in range(0, side, step)] for side in shape)))

    def work(block: tuple[slice, ...]) -> tuple[Array, Array, set[str]]:
        return pooled_visibility(terrain, lons[block[1]], lats[block[0]], transform, rays, link)

    status, loss_db, tiles = np.empty(shape, dtype=np.uint8), np.empty(shape, dtype=np.float32), set()
    for done, found in enumerate(ordered_map(work, blocks, thread_count(call.threads))):
        status[blocks[done]], loss_db[blocks[done]], lacking = found
        tiles |= lacking
        call.progress(done + 1, len(blocks))
    assumptions = of_rays(terrain, crosses_unknown=not terrain.is_fetched, used_voids=terrain.store.has_used_voids)
    assumptions += (Assumption("position", "centre", "A cell is judged at its centre. Its edge may lie in shadow."),)
    terrain.warn_of_doubts(tiles)
    if rays != (1, 1):
        warn("the map was coarsened by `resolution_m`: a cell that is blocked only in part is unassessed")
    return Visibility(status, loss_db, transform, *link, assumptions)
