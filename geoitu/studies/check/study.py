"""The checks of a register."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu._progress import Progress, no_progress
from geoitu.itu.f1249 import STRONGEST_AIR
from geoitu.parallel.spread import over_places
from geoitu.propagation.ground import site_origin
from geoitu.stations.site import Site
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.verdict import check_site
from geoitu.studies.clearance import Clearance, skyward_clearance
from geoitu.studies.horizon import Horizon, horizon_sketch
from geoitu.terrain.model import Terrain


def each_check(
    sites: Sequence[Site],
    checking: Checking,
    terrain: Terrain,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[SiteCheck]:
    """Yield checks as they finish, in order of place."""
    return over_places(
        partial(check_site, checking=checking, terrain=terrain), sites, terrain, threads, scheduler, progress
    )


def site_views(check: SiteCheck, terrain: Terrain) -> tuple[Horizon, Clearance | None]:
    """A checked site's skyline, and its worst ray at the strongest refraction."""
    origin = site_origin(check.site, terrain)
    ray = None
    if check.worst_ray_deg:
        ray, _ = skyward_clearance(origin, *check.worst_ray_deg, check.site.frequency_ghz, [], STRONGEST_AIR)
    return horizon_sketch(origin), ray
