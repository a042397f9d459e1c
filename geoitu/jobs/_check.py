"""The job `check`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.positions import read_positions
from geoitu.inputs.registers.sites import read_register
from geoitu.jobs._batch import Task, task_for
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._registers import usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._results import LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.jobs._site_rows import RowBatch, study_sites
from geoitu.licensing.schema import CHECKS
from geoitu.options.check import CheckOptions, CheckRequest
from geoitu.options.record import takes
from geoitu.propagation.skyline import FARTHEST_KM
from geoitu.rules.binding import transmitting
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.studies.check import study
from geoitu.studies.check.checking import Checking
from geoitu.studies.check.results import SiteCheck
from geoitu.studies.check.verdict import site_assumptions


@dataclass(frozen=True, repr=False)
class CheckResult(LayeredResult):
    """`rows` are those of the layer `checks`, for every transmitter. `computed` and `kept` count sites."""

    sites: tuple[SiteCheck, ...]
    rejected: tuple[Problem, ...]
    rows: tuple[Row, ...] = field(repr=False, compare=False)
    computed: int = field(repr=False, compare=False)
    kept: int = field(repr=False, compare=False)
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)


@dataclass
class _CheckBatch(RowBatch):
    checking: Checking

    def make_tasks(self) -> list[Task]:
        tasks = []
        for site in self.sites:
            buildings = [building.identity for building in self.checking.buildings_near(site.lon, site.lat)]
            settings = self.checking.recorded() | {"obstacles": buildings}
            tasks.append(task_for(site, (site.id,), settings, self.terrain, FARTHEST_KM))
        return tasks


@takes(CheckRequest)
def check(request: CheckRequest) -> CheckResult:
    """Check a register's transmitters against the `rules` that hold in their bands, with credit for terrain.

    Parameters
    ----------
    explain_kept
        A layer holds less than a check, so the sites that `update` keeps are worked out again for the
        result. False leaves them out of its `sites`.
    """
    outputs = Outputs(request)
    checking = Checking(
        request.part(CheckOptions),
        () if request.obstacles is None else read_obstacles(request.obstacles),
        read_positions(request.positions) if request.positions else {},
    )
    destination = outputs.destination()
    role = transmitting(tuple(request.rules))
    register = read_register(request.sites, role, request, request.progress)
    terrain = terrain_of(request, request.progress)
    assumed = partial(site_assumptions, terrain=terrain, rules=request.rules)
    transmitters = usable(register, role, terrain, assumed if request.strict else None)
    run = new_run(request, checking.editions, **checking.recorded())

    def each_check(pending: Sequence[Site]) -> Iterator[SiteCheck]:
        with stage(request.progress, "Checks") as progress:
            yield from study.each_check(pending, checking, terrain, **request.spread(progress))

    batch = _CheckBatch(outputs, run, terrain.rasters, register, transmitters, terrain, checking)
    wants_kept = bool(request.report or request.explain_kept)
    checks, outcome = study_sites(batch, destination, each_check, prune=request.prune, wants_kept=wants_kept)
    if request.report:
        from geoitu.documents.reports.checks import checks_report

        report = checks_report(checks, terrain)
        write_report(request.report, report, register.rejected, run, terrain, destination, request)
    terrain.warn_of_doubts()
    rows = tuple(batch.rows(CHECKS.fields))
    label = destination.store.label if destination else None
    result = CheckResult(checks, tuple(register.rejected), rows, outcome.computed, outcome.kept, label)
    return result._holding(_product=batch)
