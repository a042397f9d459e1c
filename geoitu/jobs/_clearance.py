"""The job `clearance`."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.registers.sites import read_register
from geoitu.itu.editions import editions_of
from geoitu.jobs._outputs import Outputs, WholeProduct
from geoitu.jobs._registers import reject
from geoitu.jobs._results import DrawnResult, LayeredResult, field_values
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.options.rays import ClearanceOptions, ClearanceRequest, RayTarget
from geoitu.options.record import takes
from geoitu.options.shared import RegisterOptions
from geoitu.parallel.spread import over_places
from geoitu.propagation.ground import check_ground, off_terrain_problems
from geoitu.stations.roles import ANY_SITE
from geoitu.studies.clearance import Clearance, mast_clearance
from geoitu.studies.site_rays import SiteRay, row_of, trace
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class ClearanceResult(DrawnResult, Clearance):
    """One mast's ray, whose picture is its profile."""

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.clearance(self, ax)


@dataclass
class _Rays(WholeProduct):
    terrain: Terrain


@dataclass(frozen=True, repr=False)
class RaysResult(LayeredResult, DrawnResult):
    """The ray of each site of a register, in the register's order. Its picture is a map."""

    rays: tuple[SiteRay, ...]
    rejected: tuple[Problem, ...]
    if TYPE_CHECKING:
        _product: _Rays = field(init=False)

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots import pictures

        return pictures.rays(self._product.rows[0], self._product.terrain, ax)


def _of_register(request: ClearanceRequest, outputs: Outputs) -> RaysResult:
    destination = outputs.destination()
    for_all = {"antenna_height_m": request.height_m, "frequency_ghz": request.frequency_ghz}
    given = {column: value for column, value in for_all.items() if value is not None}
    reading = request.part(RegisterOptions, constants={**(request.constants or {}), **given})
    register = read_register(request.sites, ANY_SITE, reading, request.progress)
    terrain = terrain_of(request, request.progress)
    problems = off_terrain_problems(terrain, register.sites)
    off_terrain_ids = {problem.site_id for problem in problems}
    if not register.is_lenient:  # before the work, not after it
        reject(register, register.sites, problems, "sites")
    sites = [site.model_copy(update=given) for site in register.sites if site.id not in off_terrain_ids]
    check_ground(terrain, sites, register.source)

    target = request.part(RayTarget) if request.given_targets else None
    work = partial(trace, terrain=terrain, target=target, k=request.k)
    with stage(request.progress, "Rays") as progress:
        traced = {ray.site.id: ray for ray in over_places(work, sites, terrain, request.threads, progress=progress)}
    answers = [(site, traced[site.id].answer) for site in sites]
    reject(register, sites, problems + [answer for _, answer in answers if isinstance(answer, Problem)], "sites")
    terrain.warn_of_doubts(tile for ray in traced.values() for tile in ray.missing_tiles)

    rays = [(site, answer) for site, answer in answers if isinstance(answer, SiteRay)]
    rows = [row_of(ray, site) for site, ray in rays]
    run = new_run(request, editions_of("P.619", "P.526"))
    product = _Rays(outputs, run, terrain.rasters_read(), [rows], register.rejected, terrain)
    product.write(destination)
    result = RaysResult(tuple(ray for _, ray in rays), tuple(register.rejected))
    return result._holding(_product=product, _credit=terrain.credit)


def _of_mast(request: ClearanceRequest) -> ClearanceResult:
    terrain = terrain_of(request, request.progress)
    ray = mast_clearance(request.part(ClearanceOptions), terrain)
    return ClearanceResult(**field_values(ray))._holding(_credit=terrain.credit)


@takes(ClearanceRequest)
def clearance(request: ClearanceRequest) -> ClearanceResult | RaysResult:
    """Tell whether a ray clears the terrain (P.619 Annex E): from one mast, or from each of `sites`.

    Give one target: a geostationary `satellite_lon_deg`; an `azimuth_deg` and apparent `elevation_deg`; or the far
    end of a link. Heights are above ground. The loss is that of the worst obstacle as one knife edge (P.526 §4.1).
    """
    outputs = Outputs(request)
    result = _of_mast(request) if request.sites is None else _of_register(request, outputs)
    result._save_plot(request.plot)
    return result
