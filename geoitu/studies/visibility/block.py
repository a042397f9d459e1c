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
_STAGE_KM, _STAGE_CELLS = 4.0, 400


def _control_axis(centres: Array) -> Array:
    step = centres[1] - centres[0] if len(centres) > 1 else 1e-9
    return np.asarray(centres[0] + step * _SPACING * np.arange((len(centres) - 1) // _SPACING + 2))


def _window(terrain: Terrain, lattice: Lattice | None, lons: Array, lats: Array) -> tuple[Array, Array]:
    """The ground round the rays, and their columns and rows in it: first at one end, then at the other."""
    if lattice is None:
        ground_m = np.full((3, 3), terrain.heights_m(lons.flat[0], lats.flat[0]), dtype=np.float32)
        return ground_m, np.ones((4, *lons.shape[1:]))
    cols, rows = (part.reshape(lons.shape) for part in lattice.pixels(lons.reshape(1, -1), lats.reshape(1, -1)))
    left, top = np.floor(cols.min()) - 1, np.floor(rows.min()) - 1
    centres = np.meshgrid(np.arange(left, cols.max() + 3), np.arange(top, rows.max() + 3))
    ground_m = terrain.heights_m(*lattice.positions(*centres)).astype(np.float32)
    return ground_m, np.array([cols[0] - left, rows[0] - top, cols[1] - left, rows[1] - top])


def _lengths_km(altitudes_m: Array, elevations_deg: Array) -> Array:
    pairs = zip(altitudes_m.tolist(), elevations_deg.tolist(), strict=True)
    return np.array([rays.ray_length_km(altitude, elevation, STANDARD_AIR) for altitude, elevation in pairs])


def block_visibility(
    terrain: Terrain, lons: Array, lats: Array, satellite_lon_deg: float, height_m: float, frequency_ghz: float
) -> tuple[Array, Array, set[str]]:
    """The status and loss of the cells at these longitudes and latitudes, and the tiles that they lacked."""
    ground_m = terrain.heights_m(lons, lats[:, None])
    unknown = np.isnan(ground_m)
    altitudes_m = np.nan_to_num(ground_m) + height_m
    place = {"lon": lons, "lat": lats[:, None], "altitude_km": altitudes_m / 1000}
    true_deg = p619.look_angles(**place, satellite_lon_deg=satellite_lon_deg).elevation_deg
    elevations_deg = p619.apparent_elevation_deg(true_deg, altitudes_m / 1000)

    starts = np.meshgrid(_control_axis(lons), np.clip(_control_axis(lats), -90, 90))
    azimuths_deg = p619.look_angles(
        lon=starts[0], lat=starts[1], altitude_km=0, satellite_lon_deg=satellite_lon_deg
    ).azimuth_deg
    radius_km = float(geodesy.rough_distance_km(lons[0], lats[0], lons[-1], lats[-1])) / 2 + 0.1
    # No ray runs farther than the lowest one, or than one that just misses sinking into the Earth.
    lowest_deg = max(elevations_deg.min(), -0.5) if elevations_deg.max() > -4 else elevations_deg.max()
    reach_km = radius_km + rays.ray_length_km(altitudes_m.min(), lowest_deg, STANDARD_AIR) * (
        1.5 if lowest_deg < 0 else 1
    )
    highest_m = terrain.highest_m(lons[[len(lons) // 2]], lats[[len(lats) // 2]], np.array([reach_km]))[0]

    state = np.zeros((*ground_m.shape, march.STATE_SIZE))
    state[..., march.NU], state[..., march.LOWEST_UNKNOWN_M], state[..., march.DONE] = rays.GRAZING_NU, np.inf, unknown
    start_km, tiles = 0.0, set()
    while not state[..., march.DONE].all():
        middle = geodesy.travel(
            lons.mean(), lats.mean(), azimuths_deg[len(azimuths_deg) // 2].take(azimuths_deg.shape[1] // 2), start_km
        )
        lattice = terrain.finest_lattice(middle[0], middle[1], 1.2 * radius_km + _STAGE_KM)
        end_km = start_km + (min(_STAGE_KM, _STAGE_CELLS * lattice.cells_m.min() / 1000) if lattice else _STAGE_KM)
        ends = geodesy.travel(starts[0], starts[1], azimuths_deg, np.array([start_km, end_km])[:, None, None])
        window, controls = _window(terrain, lattice, ends[0], ends[1])
        march.march(
            window, controls, _SPACING, start_km, end_km, altitudes_m, elevations_deg, frequency_ghz, highest_m, state
        )
        if np.isnan(window).any():
            gaps = np.isnan(terrain.heights_m(ends[0], ends[1]))
            tiles |= geodesy.tile_names(ends[0][gaps], ends[1][gaps])
        start_km = end_km

    nu, lowest_unknown_m = state[..., march.NU], state[..., march.LOWEST_UNKNOWN_M]
    sinks = (nu < 0) & (lowest_unknown_m < geodesy.LOWEST_LAND_M)
    doubtful = (nu < 0) & ~sinks & np.isfinite(lowest_unknown_m)
    rows, cols = np.nonzero(doubtful)
    if len(rows):
        lengths_km = _lengths_km(altitudes_m[doubtful], elevations_deg[doubtful])
        doubtful[rows, cols] = lowest_unknown_m[rows, cols] < terrain.highest_m(lons[cols], lats[rows], lengths_km)
    cases = {"unassessed": unknown | doubtful, "blocked": (nu >= 0) | sinks, "grazing": nu > rays.GRAZING_NU}
    status = np.select(list(cases.values()), [STATUSES.index(name) for name in cases], STATUSES.index("clear"))
    loss_db = np.where(unknown | doubtful | sinks, np.nan, p526.knife_edge_loss_db(nu))
    rows, cols = np.nonzero(unknown[::_SPACING, ::_SPACING])
    tiles = (tiles if doubtful.any() else set()) | geodesy.tile_names(lons[cols * _SPACING], lats[rows * _SPACING])
    return status, loss_db, tiles
