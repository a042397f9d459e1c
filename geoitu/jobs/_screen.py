"""The job `screen`."""

from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING

from geoitu._progress import stage
from geoitu.errors import Problem
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.jobs._outputs import Outputs, WholeProduct
from geoitu.jobs._registers import read_stations_of, usable
from geoitu.jobs._results import LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
from geoitu.options.models import ScreenOptions
from geoitu.options.record import takes
from geoitu.options.screen import ScreenRequest
from geoitu.propagation.budget import editions
from geoitu.stations.assumed import of_antenna
from geoitu.stations.roles import RECEIVING, station_role
from geoitu.studies.rows import record_of
from geoitu.studies.screen.receiver import Pair, ReceiverTotal
from geoitu.studies.screen.stations import station_assumptions
from geoitu.studies.screen.study import screened_rows


@dataclass(frozen=True, repr=False)
class ScreenResult(LayeredResult):
    """Both are sorted worst first."""

    pairs: tuple[Pair, ...]
    receivers: tuple[ReceiverTotal, ...]
    rejected: tuple[Problem, ...]
    if TYPE_CHECKING:
        _product: WholeProduct = field(init=False)


@takes(ScreenRequest)
def screen(request: ScreenRequest) -> ScreenResult:
    """Screen proposed earth stations against the receivers of a register (SF.1719)."""
    outputs = Outputs(request)
    terminal = None if request.terminal is None else read_terminal(request.terminal)
    destination = outputs.destination()
    role = station_role(terminal)
    applications = read_stations_of(request, role)
    register = read_register(request.sites, RECEIVING, request, request.progress)
    terrain = terrain_of(request, request.progress)
    cover = read_cover(request, terrain)
    of_station = partial(station_assumptions, options=request)
    stations = usable(applications, role, terrain, of_station if request.strict else None)
    receivers = usable(register, RECEIVING, terrain, of_antenna if request.strict else None)
    rejected = (*applications.rejected, *register.rejected)
    run = new_run(request, editions(request), cover.rasters, terminal=terminal and terminal.model_dump())
    with stage(request.progress, "Screening") as progress:
        pairs, totals = screened_rows(
            stations, receivers, terrain, cover, request.part(ScreenOptions), **request.spread(progress)
        )

    product = WholeProduct(outputs, run, terrain.rasters_read(), [pairs, totals], rejected)
    product.write(destination)
    result = ScreenResult(
        tuple(record_of(Pair, row) for row in pairs), tuple(record_of(ReceiverTotal, row) for row in totals), rejected
    )
    return result._holding(_product=product)
