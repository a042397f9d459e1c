"""The job `coordinate`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from geoitu.errors import Problem, listed, listed_ids, warn
from geoitu.inputs.covers import read_cover
from geoitu.inputs.registers.sites import Register, read_register
from geoitu.inputs.terminals import read_terminal
from geoitu.itu.editions import editions_of
from geoitu.jobs._outputs import Outputs, WholeProduct
from geoitu.jobs._registers import read_stations_of, reject, strict_problems, usable
from geoitu.jobs._reports import write_report
from geoitu.jobs._results import LayeredResult
from geoitu.jobs._setup import new_run, terrain_of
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
from geoitu.studies.coordinate.emission import horizon_gains, limit_checks
from geoitu.studies.coordinate.reach import on_channel
from geoitu.studies.coordinate.results import Case, HorizonGain, LimitCheck, Sum
from geoitu.studies.coordinate.study import Coordinating, coordinated
from geoitu.studies.coordinate.transmitters import transmitter_assumptions
from geoitu.studies.rows import record_of
from geoitu.studies.screen.stations import station_assumptions

_Kind = TypeVar("_Kind", bound=Equipped)
_EDITIONS = ("S.580", "47 CFR 25.204", "47 CFR 25.205", "47 CFR 25.209", "RR Appendix 7")


@dataclass(frozen=True, repr=False)
class CoordinateResult(LayeredResult):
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
    stations: Sequence[Site], sites: Sequence[Site], record: type[_Kind], faults_of: Callable[[Cells], Iterator[Fault]]
) -> tuple[list[_Kind], list[Problem]]:
    """The sites on the stations' channels as records of one kind, and the problems of those that cannot be.

    Sites on other channels are not checked, since what they lack does not matter to these stations.
    """
    records, problems = [], []
    for site in {site.id: site for station in stations for site in on_channel(station, sites)}.values():
        if isinstance(site, record):
            records.append(site)
        elif faults := list(faults_of({name: value for name, value in vars(site).items() if value is not None})):
            problems += [Problem(None, site.id, column, None, cause) for column, cause in faults]
        else:
            records.append(record.of(site).compacted())
    return records, problems


def _sites_to_study(
    register: Register, applicants: Sequence[Applicant], *, strict: bool
) -> tuple[list[Receiver], list[Equipped]]:
    """The register's receivers that the stations could disturb, and its transmitters that could disturb them."""
    sending_stations = [applicant.sender for applicant in applicants if applicant.sender]
    receiving_stations = [applicant.receiver for applicant in applicants if applicant.receiver]
    receiving_sites = [site for site in register.sites if site.role != "tx"]
    sending_sites = [site for site in register.sites if site.role != "rx"]
    earth_stations = [site for site in sending_sites if site.system == "earth-station"]
    sending_links = [site for site in sending_sites if site.system != "earth-station"]
    if ids := listed_ids(site.id for station in receiving_stations for site in on_channel(station, earth_stations)):
        warn(f"these are earth stations, which do not count as transmitters here: {ids}")

    receivers, problems = _facing(sending_stations, receiving_sites, Receiver, receiver_faults)
    transmitters, more_problems = _facing(receiving_stations, sending_links, Equipped, _transmitter_faults)
    problems += more_problems
    if strict:
        problems += strict_problems(receivers, of_antenna) + strict_problems(transmitters, transmitter_assumptions)
    reject(register, list(register.sites), list(dict.fromkeys(problems)), "sites")
    refused_ids = {problem.site_id for problem in problems}
    return (
        [site for site in receivers if site.id not in refused_ids],
        [site for site in transmitters if site.id not in refused_ids],
    )


def _station_assumptions(site: Pointed) -> Iterator[Assumption]:
    applicant = applicant_of(site)
    if applicant.sender:
        yield from station_assumptions(applicant.sender, PointingOptions())
    if applicant.receiver:
        yield from of_antenna(applicant.receiver)


def _warn_of_gaps(applicants: Sequence[Applicant]) -> None:
    if deaf := [repr(applicant.site.id) for applicant in applicants if not applicant.receiver]:
        warn(f"these have no receive_frequency_ghz, so interference into them is not studied: {listed(deaf)}")
    if unaimed := [repr(applicant.site.id) for applicant in applicants if not applicant.site.is_aimed]:
        warn(f"these have no pointing, so they send with their back lobe. A low beam is far worse: {listed(unaimed)}")


@takes(CoordinateRequest)
def coordinate(request: CoordinateRequest) -> CoordinateResult:
    """Coordinate earth stations with a register's links, in both directions, and check them toward the horizon."""
    outputs = Outputs(request)
    terminal = None if request.terminal is None else read_terminal(request.terminal)
    destination = outputs.destination()
    role = applicant_role(terminal, request.keywords(PointingOptions))
    applications = read_stations_of(request, role)
    register = read_register(request.sites, ANY_SITE, request, request.progress)
    terrain = terrain_of(request, request.progress)
    stations = usable(applications, role, terrain, _station_assumptions if request.strict else None)
    applicants = [applicant_of(station) for station in stations]
    _warn_of_gaps(applicants)
    receivers, transmitters = _sites_to_study(register, applicants, strict=request.strict)

    setting = Coordinating(terrain, read_cover(request, terrain), request.part(ScreenOptions))
    found = coordinated(applicants, receivers, transmitters, setting, **request.spread())
    if found.sites and not terrain.is_smooth:
        warn_of_survey(terrain, list(found.sites.values()), "the higher")
    limits = [check for applicant in applicants for check in limit_checks(applicant, terrain)]
    if any(check.verdict == "unassessed" for check in limits):
        for station in stations:
            found.missing_tiles |= skyline_of(site_origin(station, terrain)).missing_tiles
    terrain.warn_of_doubts(found.missing_tiles)

    result = CoordinateResult(
        cases=tuple(record_of(Case, row) for row in found.cases),
        sums=tuple(record_of(Sum, row) for row in found.sums),
        limits=tuple(limits),
        horizon=tuple(gain for applicant in applicants for gain in horizon_gains(applicant, terrain)),
        on_channel=len({site.id for site in (*receivers, *transmitters)}),
        in_reach=len({site.id for site in found.sites.values()}),
        rejected=(*applications.rejected, *register.rejected),
    )
    used_editions = editions(request) | editions_of(*_EDITIONS)
    run = new_run(request, used_editions, setting.cover.rasters, terminal=terminal and terminal.model_dump())
    product = WholeProduct(outputs, run, terrain.rasters_read(), [found.cases], result.rejected)
    product.write(destination)
    if request.report:
        from geoitu.documents.reports.coordination import coordination_report

        counts = len(register.sites), result.on_channel, result.in_reach
        report = coordination_report(applicants, found, limits, counts, setting)
        write_report(request.report, report, result.rejected, run, terrain, destination, request)
    return result._holding(_product=product)
