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
    lattice = terrain.finest_lattice(lon, lat, radius_km)
    fine = terrain.uncoarsened.finest_lattice(lon, lat, radius_km)
    if lattice is None or fine is None or lattice is fine:
        return 1, 1
    if isinstance(lattice, CoarseLattice) and lattice.is_wgs84 and lattice.fine is fine:
        return lattice.factors
    count = math.ceil(lattice.cells_m.min() / fine.cells_m.min() - 1e-6)
    return count, count


def _fine_centres_deg(centres_deg: Array, size_deg: float, count: int) -> Array:
    """The centres of the `count` equal parts of each cell, along one axis."""
    return np.ravel(centres_deg[:, None] + size_deg * ((np.arange(count) + 0.5) / count - 0.5))


def pooled_visibility(
    terrain: Terrain,
    lons: Array,
    lats: Array,
    transform: Affine,
    rays: tuple[int, int],
    link: tuple[float, float, float],
) -> tuple[Array, Array, set[str]]:
    """As `block_visibility`, but each cell is judged by its centre and by `rays` more, across and down.

    A cell has its worst status and its least loss; one that is blocked only in part is unassessed. `link` is the
    satellite's longitude, the antenna's height in metres and the frequency in GHz.
    """
    centre_status, centre_db, centre_tiles = block_visibility(terrain.uncoarsened, lons, lats, *link)
    if rays == (1, 1):
        return centre_status, centre_db, centre_tiles
    across, down = rays
    fine_lons = _fine_centres_deg(lons, transform.a, across)
    fine_lats = np.clip(_fine_centres_deg(lats, transform.e, down), -90, 90)
    fine_status, fine_db, fine_tiles = block_visibility(terrain.uncoarsened, fine_lons, fine_lats, *link)

    # In this shape, axes 1 and 3 run within a cell.
    by_cell = len(lats), down, len(lons), across
    best = np.minimum(fine_status.reshape(by_cell).min(axis=(1, 3)), centre_status)
    worst = np.maximum(fine_status.reshape(by_cell).max(axis=(1, 3)), centre_status)
    worst[(worst == _BLOCKED) & (best != _BLOCKED)] = _UNASSESSED
    least_db = np.minimum(fine_db.reshape(by_cell).min(axis=(1, 3)), centre_db)
    return worst, np.where(worst == _UNASSESSED, np.nan, least_db), centre_tiles | fine_tiles
