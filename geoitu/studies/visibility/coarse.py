"""Coarse cells, judged by every ray of the fine ground within them."""

import math

import numpy as np
from affine import Affine

from geoitu._arrays import Array
from geoitu.studies.visibility.block import block_visibility
from geoitu.studies.visibility.grid import STATUSES
from geoitu.terrain.coarse import CoarseLattice
from geoitu.terrain.model import Terrain

_BLOCKED, _UNASSESSED = STATUSES.index("blocked"), STATUSES.index("unassessed")


def rays_per_side(terrain: Terrain, lon: float, lat: float, radius_km: float) -> tuple[int, int]:
    """How many fine cells a cell of the map holds, across and down."""
    lattice, fine = (each.finest_lattice(lon, lat, radius_km) for each in (terrain, terrain.uncoarsened))
    if lattice is None or fine is None or lattice is fine:
        return 1, 1
    if isinstance(lattice, CoarseLattice) and lattice.is_wgs84 and lattice.fine is fine:
        return lattice.factors
    return (math.ceil(lattice.cells_m.min() / fine.cells_m.min() - 1e-6),) * 2


def pooled_visibility(
    terrain: Terrain,
    lons: Array,
    lats: Array,
    transform: Affine,
    rays: tuple[int, int],
    link: tuple[float, float, float],
) -> tuple[Array, Array, set[str]]:
    """As `block_visibility`. A cell that is blocked only in part is unassessed, and a loss is the cell's least."""
    centre, centre_db, tiles = block_visibility(terrain.uncoarsened, lons, lats, *link)
    if rays == (1, 1):
        return centre, centre_db, tiles
    fine_lons, fine_lats = (
        (centres[:, None] + size * ((np.arange(count) + 0.5) / count - 0.5)).ravel()
        for centres, size, count in zip((lons, lats), (transform.a, transform.e), rays, strict=True)
    )
    status, loss_db, lacking = block_visibility(terrain.uncoarsened, fine_lons, np.clip(fine_lats, -90, 90), *link)
    status, loss_db = (grid.reshape(len(lats), rays[1], len(lons), rays[0]) for grid in (status, loss_db))
    best, worst = np.minimum(status.min(axis=(1, 3)), centre), np.maximum(status.max(axis=(1, 3)), centre)
    worst[(worst == _BLOCKED) & (best != _BLOCKED)] = _UNASSESSED
    return (
        worst,
        np.where(worst == _UNASSESSED, np.nan, np.minimum(loss_db.min(axis=(1, 3)), centre_db)),
        tiles | lacking,
    )
