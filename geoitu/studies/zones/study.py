"""The zones of a register."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from geoitu import _defaults
from geoitu._progress import Progress, no_progress
from geoitu.errors import listed, warn
from geoitu.parallel.spread import by_place, spread, thread_count
from geoitu.propagation.ground import check_ground
from geoitu.propagation.link import Propagation, satellite_pointing_deg
from geoitu.stations.frames import frame_of, sites_of
from geoitu.stations.site import Site
from geoitu.stations.terminal import Terminal, as_terminal
from geoitu.studies.zones.budget import FARTHEST_KM, Budget
from geoitu.studies.zones.options import ZoneOptions
from geoitu.studies.zones.radials import MOST_POINTS, plan_radials
from geoitu.studies.zones.zone import FIELDS, Zone, site_zone
from geoitu.terrain import geodesy
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def reaches_km(sites: Sequence[Site], options: ZoneOptions, terrain: Terrain) -> list[float]:
    """For each site, a distance beyond which terrain cannot bear on its zone. Refuses a job too large."""
    reaches = []
    for site in sites:
        budget = Budget(site, options, terrain)
        reaches.append(reach_km := budget.farthest_km())
        cells = max(
            (min(s.far_km, reach_km) / s.cell_km for s in terrain.spans(site.lon, site.lat, reach_km)), default=0
        )
        if 7 * cells**2 > MOST_POINTS or reach_km > min(FARTHEST_KM, 100 * (89.9 - abs(site.lat))):
            plan_radials(budget)  # raises if the exact plan is too large too
    return reaches


def _fetch(sites: Sequence[Site], options: ZoneOptions, terrain: Terrain) -> None:
    """Azimuth by azimuth, since a dish reaches far only in its beam."""
    places = [np.empty((2, 0))]
    for site in sites:
        budget, azimuths_deg = Budget(site, options, terrain), (site.azimuth_deg or 0.0) + np.arange(360.0)
        reach_km = budget.radial_lengths_km(azimuths_deg)
        distances_km = np.minimum(np.arange(0, reach_km.max() + 4, 4), reach_km[:, None])
        lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuths_deg[:, None], distances_km)
        places.append(np.unique(np.round([lons.ravel(), lats.ravel()], 2), axis=1))
    terrain.fetch(*np.hstack(places))


def each_zone(
    sites: Sequence[Site],
    options: ZoneOptions,
    terrain: Terrain,
    *,
    keep_margins: bool = False,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[Zone]:
    """Yield zones as they finish, in order of place."""
    if terrain.is_fetched and scheduler is None:  # workers fetch their own
        _fetch(sites, options, terrain)
    threads = thread_count(threads)
    work = partial(site_zone, options=options, terrain=terrain, keep_margins=keep_margins)
    if scheduler is not None or len(sites) >= 4 * threads:
        for done, zone in enumerate(spread(work, by_place(sites), threads, scheduler, terrain), 1):
            progress(done, len(sites))
            yield zone
        return

    def share_done(before: int, done: float, total: float) -> None:
        progress(before + done / total, len(sites))

    for before, site in enumerate(by_place(sites)):
        yield work(site, threads=threads, progress=partial(share_done, before))


def warn_of_doubts(
    sites: Sequence[Site],
    options: ZoneOptions,
    terrain: Terrain,
    truncated: Iterable[str],
    tiles: Iterable[str],
) -> None:
    terrain.warn_of_doubts(tiles)
    if cut := sorted(map(repr, set(truncated))):
        warn(f"--max-distance cut zones short, and ground beyond it may be over the limit too: {listed(cut)}")
    if (satellite := options.satellite_lon_deg) is not None:
        _, elevations_deg = satellite_pointing_deg([s.lon for s in sites], [s.lat for s in sites], satellite)
        if hidden := [repr(s.id) for s, elevation in zip(sites, elevations_deg, strict=True) if elevation < 0]:
            warn(f"a satellite at {satellite:g}° is below the horizon at {listed(hidden)}")


def exclusion_zones(
    sites: "GeoDataFrame",
    terminal: str | Terminal,
    terrain: Terrain,
    *,
    terminal_height_m: float = _defaults.TERMINAL_HEIGHT_M,
    satellite_lon_deg: float | None = None,
    max_distance_km: float | None = None,
    bands_db: Iterable[float] = (),
    earth_radius_km: float = _defaults.EARTH_RADIUS_KM,
    gas_db_km: float | None = None,
    extra_loss_db: float = 0.0,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> "GeoDataFrame":
    """The ground from which one terminal would put a receiver over its limit (SF.1719 §4.1).

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "tx" are left out.
    terminal
        The name of a preset, or a `Terminal`.
    satellite_lon_deg
        Where the terminal points. Without it, the terminal radiates its back lobe.
    max_distance_km
        Cuts the zones, and marks them `truncated`. Without it they reach as far as the physics says.
    bands_db
        Adds a nested row for the ground that is at least this far over the limit.
    gas_db_km
        Replaces P.676 at 7.2 g/m³ and 20 °C.
    scheduler
        The address of a Dask scheduler, whose workers then do the work in place of `threads`.

    Returns
    -------
    A row for each site, status and band, in EPSG:4326. The status is "excluded", or "unassessed"
    where unknown ground leaves the answer open.
    """
    options = ZoneOptions(
        terminal=as_terminal(terminal),
        terminal_height_m=terminal_height_m,
        satellite_lon_deg=satellite_lon_deg,
        max_distance_km=max_distance_km,
        bands_db=tuple(bands_db),
        propagation=Propagation(earth_radius_km=earth_radius_km, gas_db_km=gas_db_km, extra_loss_db=extra_loss_db),
    )
    receivers = sites_of(sites, "rx")
    check_ground(terrain, receivers)
    reaches_km(receivers, options, terrain)
    found = each_zone(receivers, options, terrain, threads=threads, scheduler=scheduler, progress=progress)
    zones = {zone.site.id: zone for zone in found}
    rows = [row for site in receivers for row in zones[site.id].rows]
    tiles = {tile for zone in zones.values() for tile in zone.missing_tiles}
    warn_of_doubts(receivers, options, terrain, (row["site_id"] for row in rows if row["truncated"]), tiles)
    return frame_of(rows, FIELDS, [row["geometry"] for row in rows])
