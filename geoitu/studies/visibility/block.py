"""The rays of one block of cells, followed a few kilometres at a time so that the window stays small."""

import numpy as np

from geoitu._arrays import Array
from geoitu.itu import p526, p619
from geoitu.itu.p619 import STANDARD_AIR
from geoitu.propagation import rays
from geoitu.studies.visibility import march
from geoitu.studies.visibility.grid import STATUSES
from geoitu.terrain import geodesy
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.model import Terrain

_SPACING = 8  # cells between the rays whose paths are found exactly
# The rays advance by at most this much at a time.
_STAGE_KM = 4.0
_STAGE_CELLS = 400


def _control_axis(centres: Array) -> Array:
    """Every `_SPACING`-th of these cell centres, and one beyond the last. The rays between these are interpolated."""
    step = centres[1] - centres[0] if len(centres) > 1 else 1e-9
    return np.asarray(centres[0] + step * _SPACING * np.arange((len(centres) - 1) // _SPACING + 2))


def _window(terrain: Terrain, lattice: Lattice | None, lons: Array, lats: Array) -> tuple[Array, Array]:
    """The heights round one stage of the control rays, and where in them each ray runs.

    `lons` and `lats` have the rays' starts and then their ends. The second result has four grids: the column and row
    of each start, and of each end.
    """
    if lattice is None:
        ground_m = np.full((3, 3), terrain.heights_m(lons.flat[0], lats.flat[0]), dtype=np.float32)
        return ground_m, np.ones((4, *lons.shape[1:]))
    cols, rows = (part.reshape(lons.shape) for part in lattice.pixels(lons.reshape(1, -1), lats.reshape(1, -1)))
    left, top = np.floor(cols.min()) - 1, np.floor(rows.min()) - 1
    centres = np.meshgrid(np.arange(left, cols.max() + 3), np.arange(top, rows.max() + 3))
    ground_m = terrain.heights_m(*lattice.positions(*centres)).astype(np.float32)
    return ground_m, np.array([cols[0] - left, rows[0] - top, cols[1] - left, rows[1] - top])


def _lengths_km(altitudes_m: Array, elevations_deg: Array) -> Array:
    """How far each ray must be followed."""
    pairs = zip(altitudes_m.tolist(), elevations_deg.tolist(), strict=True)
    return np.array([rays.ray_length_km(altitude, elevation, STANDARD_AIR) for altitude, elevation in pairs])


def _highest_within_reach_m(
    terrain: Terrain, lons: Array, lats: Array, radius_km: float, altitudes_m: Array, elevations_deg: Array
) -> float:
    """The highest ground that any ray of the block could meet."""
    # No ray runs farther than the lowest one, or than one that just misses sinking into the Earth.
    lowest_deg = max(elevations_deg.min(), -0.5) if elevations_deg.max() > -4 else elevations_deg.max()
    length_km = rays.ray_length_km(altitudes_m.min(), lowest_deg, STANDARD_AIR)
    if lowest_deg < 0:
        length_km *= 1.5
    middle_lon, middle_lat = lons[[len(lons) // 2]], lats[[len(lats) // 2]]
    return float(terrain.highest_m(middle_lon, middle_lat, np.array([radius_km + length_km]))[0])


def _follow_rays(
    terrain: Terrain,
    lons: Array,
    lats: Array,
    altitudes_m: Array,
    elevations_deg: Array,
    has_no_ground: Array,
    satellite_lon_deg: float,
    frequency_ghz: float,
) -> tuple[Array, set[str]]:
    """Follow each cell's ray to its end. Return the state that `march` leaves, and the tiles missing on the way."""
    control_lons, control_lats = np.meshgrid(_control_axis(lons), np.clip(_control_axis(lats), -90, 90))
    azimuths_deg = p619.look_angles(
        lon=control_lons, lat=control_lats, altitude_km=0, satellite_lon_deg=satellite_lon_deg
    ).azimuth_deg
    middle_deg = azimuths_deg[azimuths_deg.shape[0] // 2, azimuths_deg.shape[1] // 2]
    radius_km = float(geodesy.rough_distance_km(lons[0], lats[0], lons[-1], lats[-1])) / 2 + 0.1
    highest_m = _highest_within_reach_m(terrain, lons, lats, radius_km, altitudes_m, elevations_deg)

    state = np.zeros((*altitudes_m.shape, march.STATE_SIZE))
    state[..., march.NU] = rays.GRAZING_NU
    state[..., march.LOWEST_UNKNOWN_M] = np.inf
    state[..., march.DONE] = has_no_ground
    missing_tiles: set[str] = set()
    start_km = 0.0
    while not state[..., march.DONE].all():
        middle_lon, middle_lat, _ = geodesy.travel(lons.mean(), lats.mean(), middle_deg, start_km)
        lattice = terrain.finest_lattice(middle_lon, middle_lat, 1.2 * radius_km + _STAGE_KM)
        end_km = start_km + (min(_STAGE_KM, _STAGE_CELLS * lattice.cells_m.min() / 1000) if lattice else _STAGE_KM)
        stage_km = np.array([start_km, end_km])[:, None, None]
        stage_lons, stage_lats, _ = geodesy.travel(control_lons, control_lats, azimuths_deg, stage_km)
        window, controls = _window(terrain, lattice, stage_lons, stage_lats)
        march.march(
            window, controls, _SPACING, start_km, end_km, altitudes_m, elevations_deg, frequency_ghz, highest_m, state
        )
        if np.isnan(window).any():
            gaps = np.isnan(terrain.heights_m(stage_lons, stage_lats))
            missing_tiles |= geodesy.tile_names(stage_lons[gaps], stage_lats[gaps])
        start_km = end_km
    return state, missing_tiles


def block_visibility(
    terrain: Terrain, lons: Array, lats: Array, satellite_lon_deg: float, height_m: float, frequency_ghz: float
) -> tuple[Array, Array, set[str]]:
    """The status and loss of the cells at these longitudes and latitudes, and the tiles that they lacked."""
    ground_m = terrain.heights_m(lons, lats[:, None])
    has_no_ground = np.isnan(ground_m)
    altitudes_m = np.nan_to_num(ground_m) + height_m
    geometric_deg = p619.look_angles(
        lon=lons, lat=lats[:, None], altitude_km=altitudes_m / 1000, satellite_lon_deg=satellite_lon_deg
    ).elevation_deg
    elevations_deg = p619.apparent_elevation_deg(geometric_deg, altitudes_m / 1000)
    state, tiles_under_rays = _follow_rays(
        terrain, lons, lats, altitudes_m, elevations_deg, has_no_ground, satellite_lon_deg, frequency_ghz
    )

    # A ray that clears all known ground may have crossed unknown ground. It is blocked there if it ran lower than
    # any land, and in doubt if it ran lower than the highest ground within its reach.
    nu = state[..., march.NU]
    lowest_unknown_m = state[..., march.LOWEST_UNKNOWN_M]
    sinks = (nu < 0) & (lowest_unknown_m < geodesy.LOWEST_LAND_M)
    doubtful = (nu < 0) & ~sinks & np.isfinite(lowest_unknown_m)
    rows, cols = np.nonzero(doubtful)
    if len(rows):
        lengths_km = _lengths_km(altitudes_m[doubtful], elevations_deg[doubtful])
        doubtful[rows, cols] = lowest_unknown_m[rows, cols] < terrain.highest_m(lons[cols], lats[rows], lengths_km)

    cases = {"unassessed": has_no_ground | doubtful, "blocked": (nu >= 0) | sinks, "grazing": nu > rays.GRAZING_NU}
    status = np.select(list(cases.values()), [STATUSES.index(name) for name in cases], STATUSES.index("clear"))
    loss_db = np.where(has_no_ground | doubtful | sinks, np.nan, p526.knife_edge_loss_db(nu))
    rows, cols = np.nonzero(has_no_ground[::_SPACING, ::_SPACING])
    missing_tiles = geodesy.tile_names(lons[cols * _SPACING], lats[rows * _SPACING])
    if doubtful.any():
        missing_tiles |= tiles_under_rays
    return status, loss_db, missing_tiles
