"""The zones of a register."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np

from geoitu import _defaults
from geoitu._progress import Progress, no_progress
from geoitu.errors import listed, listed_ids, warn
from geoitu.parallel.spread import by_place, over_places, thread_count
from geoitu.propagation.assumed import warn_of_band, warn_of_cover
from geoitu.propagation.ground import footing_m
from geoitu.propagation.pointing import satellite_pointing_deg, terminal_toward
from geoitu.stations.site import Receiver, column_of
from geoitu.studies.zones.radials import MOST_POINTS, plan_radials
from geoitu.studies.zones.surroundings import Surroundings, Zoning
from geoitu.studies.zones.worst_case import FARTHEST_KM
from geoitu.studies.zones.zone import Extent, Zone, site_zone
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import LOWEST_LAND_M
from geoitu.terrain.model import Terrain

# Sites whose altitudes round up to the same multiple of this share one estimate of their reach.
_ALTITUDE_STEP_M = 250.0
_EQUIPMENT = ("frequency_ghz", "gain_dbi", "bandwidth_mhz", "max_interference_dbw", "max_short_term_dbw")
# A sweep has at most about this many points for each square of its radius in cells: 2π, rounded up.
_POINTS_PER_SQUARE_RADIUS = 7
_FETCH_STEP_KM = 4

# A receiver's fields as (name, value) pairs, which can be a cache's key
_Fields = tuple[tuple[str, Any], ...]


def _stand_in(site: Receiver, ground_m: float, depends_on_place: bool) -> _Fields:
    """A simpler receiver that reaches at least as far as this site. Many sites share one, which saves work.

    It has the site's peak gain in every direction, and stands on the lowest land with its antenna no lower.
    """
    altitude_m = _ALTITUDE_STEP_M * math.ceil((ground_m + site.antenna_height_m) / _ALTITUDE_STEP_M)
    fields = {name: getattr(site, name) for name in _EQUIPMENT}
    fields |= {"antenna_height_m": altitude_m - LOWEST_LAND_M, "pattern": "omni", "elevation_deg": 0.0}
    if depends_on_place:
        fields |= {"lon": round(site.lon, 0), "lat": round(site.lat, 0)}
    else:
        fields |= {"lon": 0.0, "lat": 0.0}
    return tuple(fields.items())


def _may_be_too_large(site: Receiver, reach_km: float, terrain: Terrain, finest_cell_km: float) -> bool:
    """Whether a sweep this far may have too many points, be longer than is allowed, or cross a pole."""

    def has_too_many_points(radius_cells: float) -> bool:
        return _POINTS_PER_SQUARE_RADIUS * radius_cells**2 > MOST_POINTS

    # The first test is quick, and spares most sites the search for the rasters round them.
    if has_too_many_points(reach_km / finest_cell_km):
        spans = terrain.spans(site.lon, site.lat, reach_km)
        if any(has_too_many_points(min(span.far_km, reach_km) / span.cell_km) for span in spans):
            return True
    short_of_pole_km = 100 * (89.9 - abs(site.lat))
    return reach_km > min(FARTHEST_KM, short_of_pole_km)


def reaches_km(sites: Sequence[Receiver], zoning: Zoning) -> list[float]:
    """For each site, a distance beyond which terrain cannot affect its zone. Refuses a zone too large to compute."""
    terrain, options = zoning.terrain, zoning.options
    pointings = options.satellite_lon_deg, options.min_elevation_deg, zoning.terminal.azimuth_deg
    is_pointed = any(angle_deg is not None for angle_deg in pointings)
    grounds_m = np.fmax(
        footing_m(terrain, column_of(sites, "lon"), column_of(sites, "lat")), column_of(sites, "ground_elevation_m")
    )
    finest_cell_km = min((float(lattice.cells_m.min()) / 1000 for lattice in terrain.lattices), default=np.inf)

    @lru_cache(maxsize=65_536)
    def stand_in_reach_km(fields: _Fields) -> float:
        return Surroundings(Receiver.model_construct(**dict(fields)), zoning, LOWEST_LAND_M).farthest_km()

    reaches = []
    for site, ground_m in zip(sites, grounds_m.tolist(), strict=True):
        if is_pointed or terrain.is_smooth or type(site) is not Receiver:
            reach_km = Surroundings(site, zoning).farthest_km()
        else:
            reach_km = stand_in_reach_km(_stand_in(site, ground_m, options.model_description.depends_on_place))
        reaches.append(reach_km)
        if _may_be_too_large(site, reach_km, terrain, finest_cell_km):
            plan_radials(Surroundings(site, zoning))  # raises if the exact plan is too large too
    return reaches


def _fetch_terrain(sites: Sequence[Receiver], zoning: Zoning) -> None:
    """Download the tiles in each site's reach. That is found by azimuth, since a dish reaches far only in its beam."""
    places = [np.empty((2, 0))]
    for site in sites:
        azimuths_deg = (site.azimuth_deg or 0.0) + np.arange(360.0)
        lengths_km = Surroundings(site, zoning).radial_lengths_km(azimuths_deg)
        steps_km = np.arange(0, lengths_km.max() + _FETCH_STEP_KM, _FETCH_STEP_KM)
        distances_km = np.minimum(steps_km, lengths_km[:, None])
        lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuths_deg[:, None], distances_km)
        places.append(np.unique(np.round([lons.ravel(), lats.ravel()], 2), axis=1))
    zoning.terrain.fetch(*np.hstack(places))


def each_zone(
    sites: Sequence[Receiver],
    zoning: Zoning,
    *,
    keep_margins: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[Zone]:
    """Yield zones as they finish, in order of place."""
    if zoning.terrain.is_fetched and scheduler is None:  # workers fetch their own
        _fetch_terrain(sites, zoning)
    threads = thread_count(threads)
    work = partial(site_zone, zoning=zoning, keep_margins=keep_margins)
    if scheduler is not None or len(sites) >= 4 * threads:
        yield from over_places(work, sites, zoning.terrain, threads, scheduler, progress)
        return

    # There are too few sites to give each thread its own, so the threads share the radials of one site at a time.
    def report_progress(sites_done: int, blocks_done: float, blocks: float) -> None:
        progress(sites_done + blocks_done / blocks, len(sites))

    for sites_done, site in enumerate(by_place(sites)):
        yield work(site, threads=threads, progress=partial(report_progress, sites_done))


def warn_of_doubts(sites: Sequence[Receiver], zoning: Zoning, extents: Sequence[Extent], tiles: Iterable[str]) -> None:
    """Warn of all that may make the finished zones too small. `tiles` are those that the terrain lacked."""
    options = zoning.options
    zoning.terrain.warn_of_doubts(tiles)
    warn_of_band(sites, options)
    is_fixed = any(terminal_toward(site, zoning.terminal, options).is_fixed for site in sites)
    height_m = options.terminal_height_m
    if is_fixed and height_m == _defaults.TERMINAL_HEIGHT_M:
        warn(f"the fixed transmitter stands only {height_m:g} m high; `terminal_height_m` gives its mast")
    farthest_km = {site_id: distance_km for site_id, distance_km, _ in sorted(extents)}
    # Look for a coast beyond each zone too, since ducts over the sea would have made the zone larger.
    searched_km = [2 * farthest_km.get(site.id, 0) for site in sites]
    warn_of_cover(sites, searched_km, zoning.terrain, zoning.cover, options)
    if cut_ids := listed_ids(site_id for site_id, _, is_cut in extents if is_cut):
        warn(f"`max_distance_km` cut zones short, and ground beyond it may be over the limit too: {cut_ids}")
    if options.satellite_lon_deg is not None:
        _warn_of_hidden_satellite(sites, options.satellite_lon_deg)


def _warn_of_hidden_satellite(sites: Sequence[Receiver], satellite_lon_deg: float) -> None:
    _, elevations_deg = satellite_pointing_deg(column_of(sites, "lon"), column_of(sites, "lat"), satellite_lon_deg)
    hidden = [repr(site.id) for site, elevation_deg in zip(sites, elevations_deg, strict=True) if elevation_deg < 0]
    if hidden:
        warn(f"a satellite at {satellite_lon_deg:g}° is below the horizon at {listed(hidden)}")
