"""The job `links`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial

from geoitu._progress import stage
from geoitu.errors import InputError, Problem, listed, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.obstacles import read_obstacles
from geoitu.inputs.registers.sites import read_register
from geoitu.itu.editions import editions_of
from geoitu.jobs._batch import Task, run_sites, task_for
from geoitu.jobs._registers import reject, strict_problems
from geoitu.jobs._reports import write_report
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.schema import LINKS, SITES
from geoitu.options.links import LinkOptions, LinksRequest
from geoitu.options.record import takes
from geoitu.parallel.spread import over_places
from geoitu.propagation.assumed import warn_of_surface
from geoitu.propagation.ground import warn_of_survey
from geoitu.stations.obstacle import Buildings
from geoitu.stations.roles import ANY_SITE
from geoitu.stations.site import Site
from geoitu.stores.layers import Row
from geoitu.stores.runs import Run
from geoitu.studies.links import hop, study
from geoitu.studies.links.results import LinkCheck


@dataclass(frozen=True)
class LinksResult:
    """`rows` are those of the layer `links`, for every link. `computed` and `kept` count links."""

    links: tuple[LinkCheck, ...]
    rejected: tuple[Problem, ...]
    rows: tuple[Row, ...] = field(repr=False, compare=False)
    computed: int = field(repr=False, compare=False)
    kept: int = field(repr=False, compare=False)
    # The output's name, free of passwords
    output: str | None = field(repr=False, compare=False)


def _task(site: Site, linking: hop.Linking) -> Task[Site]:
    near = [building.identity for building in hop.buildings_along(site, linking.buildings)]
    settings = linking.options.recorded() | {"obstacles": near, "cover": linking.cover.identity}
    return task_for(site, (site.id,), settings, linking.terrain, hop.length_km(site))


@takes(LinksRequest)
def links(request: LinksRequest) -> LinksResult:
    """Test each link of a register for Fresnel clearance, at the median k and at k_e (P.530 §2.2.2).

    Parameters
    ----------
    explain_kept
        As for `check`.
    """
    check_outputs(request)
    buildings = Buildings(read_obstacles(request.obstacles) if request.obstacles else ())
    destination = destination_of(request, [LINKS, SITES])
    label = destination.store.label if destination else None
    register = read_register(request.sites, ANY_SITE, request, request.progress)
    terrain = terrain_of(request, request.progress)
    linking = hop.Linking(request.part(LinkOptions), terrain, read_cover(request, terrain), buildings)
    if not (sites := study.links_among(register.sites, register.row_of)):
        raise InputError(f"{register.source}: holds no link. A link needs far_lat and far_lon, or both of its ends")
    if lone := [repr(site.id) for site in register.sites if site.far_lat is None]:
        warn(f"{len(lone):,} of the sites have no far end, and were not tested: {listed(lone, 5)}")
    problems = [*study.too_long(sites), *strict_problems(sites, hop.own_assumptions if request.strict else None)]
    sites = reject(register, sites, problems, "links")
    warn_of_surface(terrain, linking.cover)
    run = Run("links", request.recorded() | {"output": label}, editions_of("P.530", "P.526"), linking.cover.rasters)

    def each_link(pending: Sequence[Site]) -> Iterator[LinkCheck]:
        with stage(request.progress, "Links") as progress:
            yield from over_places(
                partial(study.check_link, linking=linking), pending, terrain, **request.spread(progress)
            )

    task_of, wants_all = partial(_task, linking=linking), bool(request.report or request.plot or request.explain_kept)
    found, rows, kept = run_sites(
        destination, register, sites, task_of, each_link, run, prune=request.prune, wants_all=wants_all
    )
    if request.plot and (known := [link for link in found if link.spare_f1 is not None]):
        from geoitu.documents.plots.figure import drawing, figure_of, save
        from geoitu.documents.plots.profile import draw_link

        worst = min(known, key=lambda link: link.spare_f1 or 0.0)
        with drawing(None, 6, 3.6) as axes:
            draw_link(axes, worst, hop.Hop(worst.site, linking))
        save(figure_of(axes), request.plot, terrain.credit)
    if request.report:
        from geoitu.documents.reports.links import links_report

        write_report(request.report, links_report(found, linking), register, run, terrain, destination, request)
    terrain.warn_of_doubts()
    if not terrain.is_smooth:
        warn_of_survey(terrain, sites, "the survey")
    return LinksResult(found, tuple(register.rejected), rows, len(sites) - kept, kept, label)
