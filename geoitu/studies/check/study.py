"""The checks of a register."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from geoitu._progress import Progress, no_progress
from geoitu.errors import Problem, RegisterError, TerrainError
from geoitu.itu.f1249 import STRONGEST_AIR
from geoitu.parallel.spread import by_place, spread, thread_count
from geoitu.propagation.ground import check_ground, site_origin
from geoitu.stations.frames import sites_of
from geoitu.stations.obstacle import Building
from geoitu.stations.site import Site
from geoitu.studies.check.beam import beam_elevation_deg
from geoitu.studies.check.options import CheckOptions, Positions
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.verdict import check_site, site_rule
from geoitu.studies.clearance import Clearance, skyward_clearance
from geoitu.studies.horizon import Horizon, horizon_of
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def far_end_problems(terrain: Terrain, sites: Iterable[Site]) -> Iterator[Problem]:
    """Sites whose verdict needs the beam's elevation, where that cannot be worked out."""
    for site in sites:
        if site.elevation_deg is None and site.far_lat is not None and site_rule(site).position_limit_dbw_mhz:
            try:
                beam_elevation_deg(site, site_origin(site, terrain))
            except TerrainError as error:
                yield Problem(None, site.id, "elevation_deg", None, f"is missing, and {error}")


def each_check(
    sites: Sequence[Site],
    options: CheckOptions,
    terrain: Terrain,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[SiteCheck]:
    """Yield checks as they finish, in order of place."""
    work = partial(check_site, options=options, terrain=terrain)
    for done, check in enumerate(spread(work, by_place(sites), thread_count(threads), scheduler, terrain), 1):
        progress(done, len(sites))
        yield check


def site_views(check: SiteCheck, terrain: Terrain) -> tuple[Horizon, Clearance | None]:
    """A checked site's skyline, and its worst ray at the strongest refraction."""
    origin, ray = site_origin(check.site, terrain), None
    if check.worst_ray_deg:
        ray, _ = skyward_clearance(origin, *check.worst_ray_deg, check.site.frequency_ghz, [], STRONGEST_AIR)
    return horizon_of(origin, 1.0)[0], ray


def each_view(
    checks: Sequence[SiteCheck], terrain: Terrain, progress: Progress
) -> Iterator[tuple[Horizon, Clearance | None]]:
    for done, check in enumerate(checks):
        progress(done, len(checks))
        yield site_views(check, terrain)


def check_sites(
    sites: "GeoDataFrame",
    terrain: Terrain,
    *,
    vapour_density_g_m3: float = 0.0,
    inclination_deg: float = 0.0,
    obstacles: Iterable[Building] = (),
    positions: Mapping[str, Positions] | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> list[SiteCheck]:
    """Check transmitters against F.1249 or F.1247, whichever covers each one's frequency and system.

    Parameters
    ----------
    sites
        As `read_sites` returns. Rows whose role is "rx" are left out.
    vapour_density_g_m3
        At the surface in the driest month, for F.1249's gas credit.
    inclination_deg
        Of the satellites' orbits. Each position is then taken at its least favourable hours.
    obstacles
        Buildings, as `read_obstacles` returns.
    positions
        Newer lists by Recommendation, as `read_positions` returns.
    scheduler
        The address of a Dask scheduler, whose workers then do the work in place of `threads`.
    """
    options = CheckOptions(
        vapour_density_g_m3=vapour_density_g_m3,
        inclination_deg=inclination_deg,
        obstacles=tuple(obstacles),
        positions=positions or {},
    )
    transmitters = sites_of(sites, "tx")
    check_ground(terrain, transmitters)
    if problems := list(far_end_problems(terrain, transmitters)):
        raise RegisterError("sites", problems)
    found = each_check(transmitters, options, terrain, threads=threads, scheduler=scheduler, progress=progress)
    checks = {check.site_id: check for check in found}
    terrain.warn_of_doubts()
    return [checks[site.id] for site in transmitters]
