"""The job `contour`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import Problem, listed, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.population import read_population
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._outputs import Outputs, WholeProduct
from geoitu.jobs._registers import usable
from geoitu.jobs._results import DrawnResult, LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.options.earth_stations import ContourOptions, ContourRequest
from geoitu.options.models import PointingOptions
from geoitu.options.record import takes
from geoitu.propagation.budget import editions
from geoitu.stations.applicant import sender_role
from geoitu.stations.site import Site
from geoitu.studies.contour import Contour, contour_rows
from geoitu.studies.rows import record_of
from geoitu.studies.screen.stations import station_assumptions
from geoitu.terrain.model import Terrain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass
class _Contours(WholeProduct):
    stations: Sequence[Site]
    terrain: Terrain


@dataclass(frozen=True, repr=False)
class ContourResult(LayeredResult, DrawnResult):
    contours: tuple[Contour, ...]
    rejected: tuple[Problem, ...]
    if TYPE_CHECKING:
        _product: _Contours = field(init=False)

    def _draw(self, ax: "Axes | None") -> "Figure":
        from geoitu.documents.plots.zones import contours_figure

        return contours_figure(ax, self._product.rows[0], self._product.stations, self._product.terrain)


@takes(ContourRequest)
def contour(request: ContourRequest) -> ContourResult:
    """Map the ground where each earth station's flux reaches a level, and count the people there (47 CFR 25.136)."""
    outputs = Outputs(request)
    terminal = None if request.terminal is None else read_terminal(request.terminal)
    destination = outputs.destination()
    role = sender_role(terminal, request.keywords(PointingOptions))
    people_in = read_population(request.population, request.population_field)
    register = read_register(request.stations, role, request, request.progress)
    terrain = terrain_of(request, request.progress, is_mapped=True)
    of_station = partial(station_assumptions, options=PointingOptions())
    stations = usable(register, role, terrain, of_station if request.strict else None)
    cover = read_cover(request, terrain)
    if unaimed := [repr(site.id) for site in stations if not site.is_aimed]:
        warn(f"these have no pointing, so their contours are the back lobe's, and may be far larger: {listed(unaimed)}")
    with stage(request.progress, "Contours") as progress:
        options = request.part(ContourOptions)
        rows = list(contour_rows(stations, terrain, cover, options, people_in, **request.spread(progress)))

    run = new_run(request, editions(request), cover.rasters, terminal=terminal and terminal.model_dump())
    product = _Contours(outputs, run, terrain.rasters_read(), [rows], register.rejected, stations, terrain)
    product.write(destination)
    result = ContourResult(tuple(record_of(Contour, row) for row in rows), tuple(register.rejected))
    result._holding(_product=product, _credit=terrain.credit)._save_plot(request.plot)
    return result
