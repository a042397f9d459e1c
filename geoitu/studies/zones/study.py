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
from geoitu.studies.zones.surroundings import FARTHEST_KM, Surroundings, Zoning
from geoitu.studies.zones.zone import Extent, Zone, site_zone
from geoitu.terrain import geodesy
from geoitu.terrain.geodesy import LOWEST_LAND_M

_LIKE_M = 250.0
_EQUIPMENT = ("frequency_ghz", "gain_dbi", "bandwidth_mhz", "max_interference_dbw", "max_short_term_dbw")


def _like(site: Receiver, ground_m: float, is_placed: bool) -> tuple[tuple[str, Any], ...]:
    """All that a site's farthest reach depends on, rounded so that many sites share it and none reaches farther."""
    altitude_m = _LIKE_M * math.ceil((ground_m + site.antenna_height_m) / _LIKE_M)
    own = {name: getattr(site, name) for name in _EQUIPMENT}
    place = {"lon": round(site.lon, 0) * is_placed, "lat": round(site.lat, 0) * is_placed}
    return tuple(
        (
            own | place | {"antenna_height_m": altitude_m - LOWEST_LAND_M, "pattern": "omni", "elevation_deg": 0.0}
        ).items()
    )


def reaches_km(sites: Sequence[Receiver], zoning: Zoning) -> list[float]:
    """For each site, a distance beyond which terrain cannot bear on its zone. Refuses a job too large."""
    terrain, options = zoning.terrain, zoning.options
    is_pointed = (options.satellite_lon_deg, options.min_elevation_deg, zoning.terminal.azimuth_deg) != (None,) * 3
    grounds_m = np.fmax(
        footing_m(terrain, column_of(sites, "lon"), column_of(sites, "lat")), column_of(sites, "ground_elevation_m")
    )
    finest_km = min((float(lattice.cells_m.min()) / 1000 for lattice in terrain.lattices), default=np.inf)

    @lru_cache(maxsize=65_536)
    def farthest_km(like: tuple[tuple[str, Any], ...]) -> float:
        return Surroundings(Receiver.model_construct(**dict(like)), zoning, LOWEST_LAND_M).farthest_km()

    reaches = []
    for site, ground_m in zip(sites, grounds_m.tolist(), strict=True):
        if is_pointed or terrain.is_smooth or type(site) is not Receiver:
            reach_km = Surroundings(site, zoning).farthest_km()
        else:
            reach_km = farthest_km(_like(site, ground_m, options.model_description.depends_on_place))
        reaches.append(reach_km)
        spans = terrain.spans(site.lon, site.lat, reach_km) if 7 * (reach_km / finest_km) ** 2 > MOST_POINTS else []
        cells = max((min(span.far_km, reach_km) / span.cell_km for span in spans), default=0)
        if 7 * cells**2 > MOST_POINTS or reach_km > min(FARTHEST_KM, 100 * (89.9 - abs(site.lat))):
            plan_radials(Surroundings(site, zoning))  # raises if the exact plan is too large too
    return reaches


def _fetch(sites: Sequence[Receiver], zoning: Zoning) -> None:
    """Azimuth by azimuth, since a dish reaches far only in its beam."""
    places = [np.empty((2, 0))]
    for site in sites:
        around, azimuths_deg = Surroundings(site, zoning), (site.azimuth_deg or 0.0) + np.arange(360.0)
        reach_km = around.radial_lengths_km(azimuths_deg)
        distances_km = np.minimum(np.arange(0, reach_km.max() + 4, 4), reach_km[:, None])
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
        _fetch(sites, zoning)
    threads = thread_count(threads)
    work = partial(site_zone, zoning=zoning, keep_margins=keep_margins)
    if scheduler is not None or len(sites) >= 4 * threads:
        yield from over_places(work, sites, zoning.terrain, threads, scheduler, progress)
        return

    def share_done(before: int, done: float, total: float) -> None:
        progress(before + done / total, len(sites))

    for before, site in enumerate(by_place(sites)):
        yield work(site, threads=threads, progress=partial(share_done, before))


def warn_of_doubts(sites: Sequence[Receiver], zoning: Zoning, extents: Sequence[Extent], tiles: Iterable[str]) -> None:
    zoning.terrain.warn_of_doubts(tiles)
    warn_of_band(sites, zoning.options)
    is_fixed = any(terminal_toward(site, zoning.terminal, zoning.options).is_fixed for site in sites)
    if is_fixed and (height_m := zoning.options.terminal_height_m) == _defaults.TERMINAL_HEIGHT_M:
        warn(f"the fixed transmitter stands only {height_m:g} m high; `terminal_height_m` gives its mast")
    farthest_km = {site_id: km for site_id, km, _ in sorted(extents)}
    # The sea would have carried a zone beyond where it ends.
    reaches = [2 * farthest_km.get(site.id, 0) for site in sites]
    warn_of_cover(sites, reaches, zoning.terrain, zoning.cover, zoning.options)
    if cut := listed_ids(site_id for site_id, _, is_cut in extents if is_cut):
        warn(f"`max_distance_km` cut zones short, and ground beyond it may be over the limit too: {cut}")
    if (satellite := zoning.options.satellite_lon_deg) is not None:
        _, elevations_deg = satellite_pointing_deg([s.lon for s in sites], [s.lat for s in sites], satellite)
        if hidden := [repr(s.id) for s, elevation in zip(sites, elevations_deg, strict=True) if elevation < 0]:
            warn(f"a satellite at {satellite:g}° is below the horizon at {listed(hidden)}")
