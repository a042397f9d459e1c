"""The job `links`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import InputError, Problem, listed, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.itu.editions import editions_of
from geoitu.jobs._batch import Task, task_for
from geoitu.jobs._outputs import Outputs
from geoitu.jobs._registers import reject, strict_problems
from geoitu.jobs._reports import write_report
from geoitu.jobs._results import DrawnResult, LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.jobs._site_rows import RowBatch, study_sites
from geoitu.licensing.schema import LINKS
from geoitu.options.links import LinkOptions, LinksRequest
from geoitu.options.record import takes
from geoitu.parallel.spread import over_places
from geoitu.propagation.assumed import warn_of_surface
from geoitu.propagation.ground import warn_of_survey
from geoitu.stations.obstacle import Buildings
from geoitu.stations.roles import ANY_SITE
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.studies.links import hop, study
from geoitu.studies.links.results import LinkCheck

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class _LinkBatch(RowBatch):
    linking: hop.Linking

    def make_tasks(self) -> list[Task]:
        linking, tasks = self.linking, []
        for site in self.sites:
            buildings = [building.identity for building in hop.buildings_along(site, linking.buildings)]
            settings = linking.options.recorded() | {"obstacles": buildings, "cover": linking.cover.identity}
            tasks.append(task_for(site, (site.id,), settings, self.terrain, hop.length_km(site)))
        return tasks


def _with_known_ground(links: Sequence[LinkCheck]) -> list[LinkCheck]:
    return [link for link in links if link.spare_f1 is not None]


@dataclass(frozen=True, repr=False)
class LinksResult(LayeredResult, DrawnResult):
    """`rows` are those of the layer `links`, for every link. `computed` and `kept` count links."""

    links: tuple[LinkCheck, ...]
    rejected: tuple[Problem, ...]
    rows: tuple[Row, ...] = field(repr=False, compare=False)
    computed: int = field(repr=False, compare=False)
    kept: int = field(repr=False, compare=False)
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)
    if TYPE_CHECKING:
        _product: _LinkBatch = field(init=False)

    def _draw(self, ax: "Axes | None") -> "Figure":
        """The link that has the least clearance to spare."""
        from geoitu.documents.plots import pictures

        if not (drawable := _with_known_ground(self.links)):
            raise InputError("no link has known ground under it, so there is none to draw")
        return pictures.link(min(drawable, key=lambda link: link.spare_f1 or 0.0), self._product.linking, ax)


def _links_of(register: Register, *, strict: bool) -> list[Site]:
    """One site for each link that can be tested."""
    sites = study.links_among(register.sites, register.row_of)
    if not sites:
        raise InputError(f"{register.source}: holds no link. A link needs far_lat and far_lon, or both of its ends")
    if lone := [repr(site.id) for site in register.sites if site.far_lat is None]:
        warn(f"{len(lone):,} of the sites have no far end, and were not tested: {listed(lone, 5)}")
    problems = [*study.too_long(sites), *strict_problems(sites, hop.own_assumptions if strict else None)]
    return reject(register, sites, problems, "links")


@takes(LinksRequest)
def links(request: LinksRequest) -> LinksResult:
    """Test each link of a register for Fresnel clearance, at the median k and at k_e (P.530 §2.2.2).

    Parameters
    ----------
    explain_kept
        As for `check`.
    """
    outputs = Outputs(request)
    buildings = Buildings(() if request.obstacles is None else read_obstacles(request.obstacles))
    destination = outputs.destination()
    register = read_register(request.sites, ANY_SITE, request, request.progress)
    terrain = terrain_of(request, request.progress)
    linking = hop.Linking(request.part(LinkOptions), terrain, read_cover(request, terrain), buildings)
    sites = _links_of(register, strict=request.strict)
    warn_of_surface(terrain, linking.cover)
    run = new_run(request, editions_of("P.530", "P.526"), linking.cover.rasters)

    def each_link(pending: Sequence[Site]) -> Iterator[LinkCheck]:
        check_link = partial(study.check_link, linking=linking)
        with stage(request.progress, "Links") as progress:
            yield from over_places(check_link, pending, terrain, **request.spread(progress))

    batch = _LinkBatch(outputs, run, terrain.rasters, register, sites, terrain, linking)
    wants_kept = bool(request.report or request.plot or request.explain_kept)
    checks, outcome = study_sites(batch, destination, each_link, prune=request.prune, wants_kept=wants_kept)
    rows = tuple(batch.rows(LINKS.fields))
    label = destination.store.label if destination else None
    result = LinksResult(checks, tuple(register.rejected), rows, outcome.computed, outcome.kept, label)
    result._holding(_product=batch, _credit=terrain.credit)
    if _with_known_ground(checks):
        result._save_plot(request.plot)
    if request.report:
        from geoitu.documents.reports.links import links_report

        report = links_report(checks, linking)
        write_report(request.report, report, register.rejected, run, terrain, destination, request)
    terrain.warn_of_doubts()
    if not terrain.is_smooth:
        warn_of_survey(terrain, sites, "the survey")
    return result
