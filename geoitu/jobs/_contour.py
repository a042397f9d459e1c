"""The job `contour`."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from geoitu._progress import stage
from geoitu.errors import Problem, listed, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.population import read_population
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._registers import usable
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.schema import CONTOURS
from geoitu.options.earth_stations import ContourOptions, ContourRequest
from geoitu.options.models import PointingOptions
from geoitu.options.record import takes
from geoitu.propagation.budget import editions
from geoitu.stations.applicant import sender_role
from geoitu.stores.runs import Run
from geoitu.studies.contour import Contour, contour_rows
from geoitu.studies.rows import record_of
from geoitu.studies.screen.stations import station_assumptions


@dataclass(frozen=True)
class ContourResult:
    contours: tuple[Contour, ...]
    rejected: tuple[Problem, ...]


@takes(ContourRequest)
def contour(request: ContourRequest) -> ContourResult:
    """Map the ground where each earth station's flux reaches a level, and count the people there (47 CFR 25.136)."""
    check_outputs(request)
    default = read_terminal(request.terminal) if request.terminal else None
    destination, role = destination_of(request, [CONTOURS]), sender_role(default, request.keywords(PointingOptions))
    people_in = read_population(Path(request.population) if request.population else None, request.population_field)
    register = read_register(request.stations, role, request, request.progress)
    terrain = terrain_of(request, request.progress, is_mapped=True)
    of_station = partial(station_assumptions, options=PointingOptions())
    stations, cover = (
        usable(register, role, terrain, of_station if request.strict else None),
        read_cover(request, terrain),
    )
    if unaimed := [repr(site.id) for site in stations if not site.is_aimed]:
        warn(f"these have no pointing, so their contours are the back lobe's, and may be far larger: {listed(unaimed)}")
    with stage(request.progress, "Contours") as progress:
        options = request.part(ContourOptions)
        rows = list(contour_rows(stations, terrain, cover, options, people_in, **request.spread(progress)))
    if destination:
        named = {"terminal": default and default.model_dump(), "output": destination.store.label}
        run = Run("contour", request.recorded() | named, editions(request), cover.rasters)
        destination.write_whole([rows], register, run.row(terrain.rasters_read()))
    if request.plot:
        from geoitu.documents.plots.figure import save
        from geoitu.documents.plots.zones import contours_figure

        save(contours_figure(rows, stations, terrain), request.plot, terrain.credit)
    return ContourResult(tuple(record_of(Contour, row) for row in rows), tuple(register.rejected))
