"""The job `coordinate`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from geoitu.errors import Problem, listed, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.itu.editions import editions_of
from geoitu.jobs._registers import read_stations_of, reject, strict_problems, usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._setup import check_outputs, destination_of, terrain_of
from geoitu.licensing.schema import CASES
from geoitu.options.earth_stations import CoordinateRequest
from geoitu.options.models import PointingOptions, ScreenOptions
from geoitu.options.record import takes
from geoitu.propagation.budget import editions
from geoitu.propagation.ground import site_origin, warn_of_survey
from geoitu.propagation.skyline import skyline_of
from geoitu.stations.applicant import Applicant, applicant_of, applicant_role
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.roles import ANY_SITE
from geoitu.stations.site import Equipped, Receiver, Site
from geoitu.stations.sky import Pointed
from geoitu.stations.validation import Cells, Fault, antenna_faults, receiver_faults
from geoitu.stores.runs import Run
from geoitu.studies.coordinate.emission import horizon_gains, limit_checks
from geoitu.studies.coordinate.reach import on_channel
from geoitu.studies.coordinate.results import Case, HorizonGain, LimitCheck, Sum
from geoitu.studies.coordinate.study import Coordinating, coordinated
from geoitu.studies.coordinate.transmitters import transmitter_assumptions
from geoitu.studies.rows import record_of
from geoitu.studies.screen.stations import station_assumptions

_Kind = TypeVar("_Kind", bound=Equipped)
_EDITIONS = ("S.580", "47 CFR 25.204", "47 CFR 25.205", "47 CFR 25.209", "RR Appendix 7")


@dataclass(frozen=True)
class CoordinateResult:
    """`cases` and `sums` are worst first. `on_channel` and `in_reach` count the register's sites."""

    cases: tuple[Case, ...]
    sums: tuple[Sum, ...]
    limits: tuple[LimitCheck, ...]
    horizon: tuple[HorizonGain, ...]
    on_channel: int
    in_reach: int
    rejected: tuple[Problem, ...]


def _transmitter_faults(cells: Cells) -> Iterator[Fault]:
    yield from antenna_faults(cells)
    if not cells.keys() & {"eirp_dbw", "eirp_density_dbw_mhz"}:
        yield "eirp_dbw", "is missing: give it or eirp_density_dbw_mhz, or say that role is rx"


def _facing(
    stations: Sequence[Site],
    sites: Sequence[Site],
    record: type[_Kind],
    needs: Callable[[Cells], Iterator[Fault]],
    problems: list[Problem],
) -> list[_Kind]:
    """The sites on the stations' channels, as records. What others lack is nothing to these stations."""
    found = []
    for site in {site.id: site for station in stations for site in on_channel(station, sites)}.values():
        if isinstance(site, record):
            found.append(site)
        elif faults := list(needs({name: value for name, value in vars(site).items() if value is not None})):
            problems += [Problem(None, site.id, column, None, cause) for column, cause in faults]
        else:
            found.append(record.of(site).compacted())
    return found


def _sites(
    register: Register, applicants: Sequence[Applicant], is_strict: bool
) -> tuple[list[Receiver], list[Equipped]]:
    problems: list[Problem] = []
    senders, heard = ([own for applicant in applicants if (own := applicant[side])] for side in (1, 2))
    receivers = _facing(
        senders, [site for site in register.sites if site.role != "tx"], Receiver, receiver_faults, problems
    )
    sending = [site for site in register.sites if site.role != "rx"]
    if others := {
        repr(site.id) for own in heard for site in on_channel(own, sending) if site.system == "earth-station"
    }:
        warn(f"these are earth stations, which do not count as transmitters here: {listed(sorted(others))}")
    fixed = [site for site in sending if site.system != "earth-station"]
    transmitters = _facing(heard, fixed, Equipped, _transmitter_faults, problems)
    if is_strict:
        problems += strict_problems(receivers, of_antenna) + strict_problems(transmitters, transmitter_assumptions)
    reject(register, list(register.sites), list(dict.fromkeys(problems)), "sites")
    bad = {problem.site_id for problem in problems}
    return [site for site in receivers if site.id not in bad], [site for site in transmitters if site.id not in bad]


def _own_assumptions(site: Pointed) -> Iterator[Assumption]:
    _, sender, receiver = applicant_of(site)
    yield from station_assumptions(sender, PointingOptions()) if sender else ()
    yield from of_antenna(receiver) if receiver else ()


@takes(CoordinateRequest)
def coordinate(request: CoordinateRequest) -> CoordinateResult:
    """Coordinate earth stations with a register's links, in both directions, and check them toward the horizon."""
    check_outputs(request)
    default = read_terminal(request.terminal) if request.terminal else None
    destination, role = destination_of(request, [CASES]), applicant_role(default, request.keywords(PointingOptions))
    applications = read_stations_of(request, role)
    register = read_register(request.sites, ANY_SITE, request, request.progress)
    terrain = terrain_of(request, request.progress)
    stations = usable(applications, role, terrain, _own_assumptions if request.strict else None)
    applicants = list(map(applicant_of, stations))
    if deaf := [repr(applicant.site.id) for applicant in applicants if not applicant.receiver]:
        warn(f"these have no receive_frequency_ghz, so interference into them is not studied: {listed(deaf)}")
    if unaimed := [repr(site.id) for site in stations if not site.is_aimed]:
        warn(f"these have no pointing, so they send with their back lobe. A low beam is far worse: {listed(unaimed)}")
    receivers, transmitters = _sites(register, applicants, request.strict)
    setting = Coordinating(terrain, read_cover(request, terrain), request.part(ScreenOptions))
    found = coordinated(applicants, receivers, transmitters, setting, **request.spread())
    if found.sites and not terrain.is_smooth:
        warn_of_survey(terrain, list(found.sites.values()), "the higher")
    limits = [check for applicant in applicants for check in limit_checks(applicant, terrain)]
    for site in stations if any(check.verdict == "unassessed" for check in limits) else ():
        found.missing_tiles |= skyline_of(site_origin(site, terrain)).missing_tiles
    terrain.warn_of_doubts(found.missing_tiles)

    named = {"terminal": default and default.model_dump(), "output": destination and destination.store.label}
    run = Run(
        "coordinate", request.recorded() | named, editions(request) | editions_of(*_EDITIONS), setting.cover.rasters
    )
    register = register._replace(rejected=[*applications.rejected, *register.rejected])
    result = CoordinateResult(
        tuple(record_of(Case, row) for row in found.cases),
        tuple(record_of(Sum, row) for row in found.sums),
        tuple(limits),
        tuple(row for applicant in applicants for row in horizon_gains(applicant, terrain)),
        len({site.id for site in (*receivers, *transmitters)}),
        len({site.id for site in found.sites.values()}),
        tuple(register.rejected),
    )
    if destination:
        destination.write_whole([found.cases], register, run.row(terrain.rasters_read()))
    if request.report:
        from geoitu.documents.reports.coordination import coordination_report

        counts = len(register.sites), result.on_channel, result.in_reach
        report = coordination_report(applicants, found, limits, counts, setting)
        write_report(request.report, report, register, run, terrain, destination, request)
    return result
