"""The job `screen`."""

from dataclasses import dataclass
from functools import partial

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._registers import read_stations_of, usable
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.schema import PAIRS, RECEIVERS
from geoitu.options.models import ScreenOptions
from geoitu.options.record import takes
from geoitu.options.screen import ScreenRequest
from geoitu.propagation.budget import editions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.roles import RECEIVING, station_role
from geoitu.stores.runs import Run
from geoitu.studies.rows import record_of
from geoitu.studies.screen.receiver import Pair, ReceiverTotal
from geoitu.studies.screen.stations import station_assumptions
from geoitu.studies.screen.study import screened_rows


@dataclass(frozen=True)
class ScreenResult:
    """Both are sorted worst first."""

    pairs: tuple[Pair, ...]
    receivers: tuple[ReceiverTotal, ...]
    rejected: tuple[Problem, ...]


@takes(ScreenRequest)
def screen(request: ScreenRequest) -> ScreenResult:
    """Screen proposed earth stations against the receivers of a register (SF.1719)."""
    check_outputs(request)
    default = read_terminal(request.terminal) if request.terminal else None
    destination = destination_of(request, [PAIRS, RECEIVERS])
    applications = read_stations_of(request, applying := station_role(default))
    register = read_register(request.sites, RECEIVING, request, request.progress)
    terrain = terrain_of(request, request.progress)
    of_station = partial(station_assumptions, options=request)
    cover = read_cover(request, terrain)
    applicants = usable(applications, applying, terrain, of_station if request.strict else None)
    receivers = usable(register, RECEIVING, terrain, of_antenna if request.strict else None)
    rejected = [*applications.rejected, *register.rejected]
    named = {"terminal": default and default.model_dump(), "output": destination and destination.store.label}
    run = Run("screen", request.recorded() | named, editions(request), cover.rasters)
    with stage(request.progress, "Screening") as progress:
        pairs, totals = screened_rows(
            applicants, receivers, terrain, cover, request.part(ScreenOptions), **request.spread(progress)
        )

    if destination:
        destination.write_whole([pairs, totals], register._replace(rejected=rejected), run.row(terrain.rasters_read()))
    return ScreenResult(
        tuple(record_of(Pair, row) for row in pairs),
        tuple(record_of(ReceiverTotal, row) for row in totals),
        tuple(rejected),
    )
