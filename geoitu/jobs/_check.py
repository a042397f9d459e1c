"""The job `check`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.positions import read_positions
from geoitu.inputs.registers.sites import read_register
from geoitu.jobs._batch import Task, run_sites, task_for
from geoitu.jobs._registers import usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.schema import CHECKS, SITES
from geoitu.options.check import CheckOptions, CheckRequest
from geoitu.options.record import takes
from geoitu.propagation.skyline import FARTHEST_KM
from geoitu.rules.binding import transmitting
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.stores.runs import Run
from geoitu.studies.check import study
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.verdict import site_assumptions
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
    near = [building.identity for building in checking.buildings_near(site.lon, site.lat)]
    return task_for(site, (site.id,), checking.recorded() | {"obstacles": near}, terrain, FARTHEST_KM)


@takes(CheckRequest)
def check(request: CheckRequest) -> CheckResult:
    """Check a register's transmitters against the `rules` that hold in their bands, with credit for terrain.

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
    destination, role = destination_of(request, [CHECKS, SITES]), transmitting(tuple(request.rules))
    label = destination.store.label if destination else None
    register = read_register(request.sites, role, request, request.progress)
    terrain = terrain_of(request, request.progress)
    assumed = partial(site_assumptions, terrain=terrain, rules=request.rules)
    transmitters = usable(register, role, terrain, assumed if request.strict else None)
    run = Run("check", request.recorded() | checking.recorded() | {"output": label}, checking.editions)

    def each_check(pending: Sequence[Site]) -> Iterator[SiteCheck]:
        with stage(request.progress, "Checks") as progress:
            yield from study.each_check(pending, checking, terrain, **request.spread(progress))

    task_of, wants_all = (
        partial(_task, checking=checking, terrain=terrain),
        bool(request.report or request.explain_kept),
    )
    checks, rows, kept = run_sites(
        destination, register, transmitters, task_of, each_check, run, prune=request.prune, wants_all=wants_all
    )
    if request.report:
        from geoitu.documents.reports.checks import checks_report

        write_report(request.report, checks_report(checks, terrain), register, run, terrain, destination, request)
    terrain.warn_of_doubts()
    return CheckResult(checks, tuple(register.rejected), rows, len(transmitters) - kept, kept, label)
