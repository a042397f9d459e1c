"""The job `check`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.io.obstacles import read_obstacles
from geoitu.io.output.destination import Destination
from geoitu.io.output.layers import Row
from geoitu.io.output.runs import Run
from geoitu.io.output.schema import CHECKS, SITES
from geoitu.io.positions import read_positions
from geoitu.io.registers.sites import read_register
from geoitu.jobs._batch import Task, after_saving, run_batch, task_for
from geoitu.jobs._registers import usable
from geoitu.jobs._setup import check_outputs, terrain_of
from geoitu.options.check import CheckOptions, CheckRequest
from geoitu.options.record import takes
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.site import Site
from geoitu.studies.check import study
from geoitu.studies.check.checking import EDITIONS, Checking
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.verdict import site_assumptions
from geoitu.studies.horizon import FARTHEST_KM
from geoitu.terrain.model import Terrain


@dataclass(frozen=True)
class CheckResult:
    """`rows` are those of the layer `checks`, for every transmitter. `computed` and `kept` count sites."""

    sites: tuple[SiteCheck, ...]
    rejected: tuple[Problem, ...]
    rows: tuple[Row, ...] = field(repr=False, compare=False)
    computed: int = field(repr=False, compare=False)
    kept: int = field(repr=False, compare=False)
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)


def _task(site: Site, checking: Checking, terrain: Terrain) -> Task[Site]:
    near = [
        (b.id, b.geometry.wkb_hex, b.height_m, b.width_m, b.ground_elevation_m)
        for b in checking.buildings_near(site.lon, site.lat)
    ]
    return task_for(site, (site.id,), checking.recorded() | {"obstacles": near}, terrain, FARTHEST_KM)


@takes(CheckRequest)
def check(request: CheckRequest) -> CheckResult:
    """Check a register's transmitters against F.1249 and F.1247, with credit for terrain.

    Parameters
    ----------
    explain_kept
        A layer holds less than a check, so the sites that `update` keeps are worked out again for the
        result. False leaves them out of its `sites`.
    """
    check_outputs(request)
    checking = Checking(
        request.part(CheckOptions),
        read_obstacles(request.obstacles) if request.obstacles else (),
        read_positions(request.positions) if request.positions else {},
    )
    destination, label = None, None
    if request.output:
        destination = Destination(
            str(request.output), [CHECKS, SITES], overwrite=request.overwrite, update=request.update
        )
        label = destination.store.label
    register = read_register(request.sites, TRANSMITTING, request, request.progress)
    terrain = terrain_of(request, request.progress)
    assumed = partial(site_assumptions, terrain=terrain)
    transmitters = usable(register, TRANSMITTING, terrain, assumed if request.strict else None)
    run = Run("check", request.recorded() | checking.recorded() | {"output": label}, EDITIONS)
    found: dict[str, SiteCheck] = {}

    def compute(pending: Sequence[Site]) -> Iterator[tuple[Site, list[Row], set[str]]]:
        with stage(request.progress, "Checks") as progress:
            for result in study.each_check(pending, checking, terrain, **request.spread(progress)):
                found[result.site_id] = result
                yield result.site, [result.row()], set()

    kept = 0
    if destination:
        tasks = [_task(site, checking, terrain) for site in transmitters]
        kept = run_batch(destination, register, tasks, compute, run, prune=request.prune).kept
    if (request.report or request.explain_kept or not destination) and len(found) < len(transmitters):
        list(compute([site for site in transmitters if site.id not in found]))
    checks = tuple(found[site.id] for site in transmitters if site.id in found)
    if request.report:
        from geoitu.io.report import write_report

        with after_saving(destination, "report"), stage(request.progress, "Report") as progress:
            views = study.each_view(checks, terrain, progress)
            write_report(Path(request.report), checks, views, run.row(terrain.rasters_read()))
    terrain.warn_of_doubts()
    if destination:
        ids = {site.id for site in transmitters}
        rows = tuple(row for row in destination.store.rows(CHECKS.name, list(CHECKS.fields)) if row["site_id"] in ids)
    else:
        rows = tuple(result.row() for result in checks)
    return CheckResult(checks, tuple(register.rejected), rows, len(transmitters) - kept, kept, label)
