"""The job `inspect`."""

import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from geoitu.errors import GeoituWarning, by_cause, warn
from geoitu.inputs.registers.mapping_text import mapping_text
from geoitu.inputs.registers.opening import open_sheet, vocabulary_of, warn_of_columns
from geoitu.inputs.registers.sites import folder_of, register_of
from geoitu.jobs._setup import check_outputs, destination_of
from geoitu.licensing.destination import already_held
from geoitu.licensing.schema import SITES
from geoitu.options.check import DEFAULT_RULES
from geoitu.options.files import InspectRequest
from geoitu.options.models import PointingOptions
from geoitu.options.record import takes
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.assumed import of_antenna
from geoitu.stations.assumption import Assumption
from geoitu.stations.earth_station import EARTH_COLUMNS, RECEIVE_COLUMNS, STATION_COLUMNS, EarthStation
from geoitu.stations.roles import ANY_SITE, APPLYING, RECEIVING, Role
from geoitu.stations.site import COLUMNS, Receiver, Site
from geoitu.stores.files import check_replaceable, replacing
from geoitu.stores.runs import Run
from geoitu.studies.check.verdict import site_assumptions
from geoitu.studies.screen.stations import station_assumptions
from geoitu.terrain.opening import smooth_earth

_MOST_ROWS = 1000


@dataclass(frozen=True)
class Column:
    """`read_as` is None for a column that is not used."""

    header: str
    read_as: str | None
    unit: str | None


@dataclass(frozen=True)
class Assumed:
    """`value` is that of the first of its `sites`."""

    name: str
    value: float | str
    reason: str
    sites: int


@dataclass(frozen=True)
class Rejection:
    """The faults with one cause. `rows` lists the first thousand; none, where the whole file has the fault."""

    column: str | None
    cause: str
    count: int
    rows: tuple[int, ...]


@dataclass(frozen=True)
class Inspection:
    """`sites` counts those that were understood."""

    format: str
    columns: tuple[Column, ...]
    unused: tuple[str, ...]
    assumptions: tuple[Assumed, ...]
    sites: int
    rejected: tuple[Rejection, ...] = field(metadata={"always": True})


def _role(request: InspectRequest) -> Role[Site]:
    """`screen` takes two registers, which their columns tell apart."""
    if request.output and not request.command:  # the layer `sites` has a site's columns
        return ANY_SITE
    if request.command in ("zones", "check"):
        return RECEIVING if request.command == "zones" else TRANSMITTING
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GeoituWarning)  # the reading proper gives them
        read = {column for _, column in open_sheet(request.sites, APPLYING, request).places}
    own = (
        STATION_COLUMNS.keys()
        - COLUMNS.keys()
        - (EARTH_COLUMNS.keys() if "system" in read else set(RECEIVE_COLUMNS))
        - (set() if request.command and "receiver" not in read else {"power_dbw"})
    )
    return APPLYING if read & own else RECEIVING if request.command else ANY_SITE


def _assumptions_of(site: Site, role: Role[Site]) -> Iterable[Assumption]:
    if isinstance(site, EarthStation):
        return station_assumptions(site, PointingOptions())
    if isinstance(site, Receiver):
        return of_antenna(site)
    if role is TRANSMITTING and site.role != "rx":
        # What rests on the terrain is not the register's doing.
        found = site_assumptions(site, smooth_earth(), DEFAULT_RULES)
        has_link = None not in (site.far_lat, site.far_antenna_height_m)
        return (
            a
            for a in found
            if a.name not in ("ground_elevation_m", "smooth_earth") and not (has_link and a.name == "elevation_deg")
        )
    return site.assumed


def _assumed(sites: Iterable[Site], role: Role[Site]) -> tuple[Assumed, ...]:
    """Sites that are alike in what they leave out are asked once."""
    alike: dict[object, list[Assumption]] = {}
    first: dict[tuple[str, str], Assumption] = {}
    counts = Counter[tuple[str, str]]()
    for site in sites:
        kind = (
            site.given,
            site.role,
            site.pattern,
            site.receiver,
            site.system,
            site.frequency_ghz,
            site.gain_dbi,
            site.beamwidth_deg,
            site.assumed,
        )
        if kind not in alike:
            alike[kind] = list(_assumptions_of(site, role))
        for assumption in alike[kind]:
            first.setdefault(key := (assumption.name, assumption.reason), assumption)
            counts[key] += 1
    return tuple(Assumed(item.name, item.value, item.reason, counts[key]) for key, item in first.items())


@takes(InspectRequest)
def inspect(request: InspectRequest) -> Inspection:
    """Tell how a register is understood, without studying it. What a study would refuse is in `rejected`."""
    check_outputs(request)
    if request.write_mapping:
        check_replaceable(request.write_mapping, overwrite=request.overwrite)
    destination = destination_of(request, [SITES])
    if destination and not request.overwrite and SITES.name in destination.store.layers():
        raise already_held(destination.store, SITES.name, None)
    sheet = open_sheet(request.sites, role := _role(request), request)
    warn_of_columns(sheet, role)
    if request.write_mapping:
        with replacing(Path(request.write_mapping)) as scratch:
            scratch.write_text(mapping_text(sheet, vocabulary_of(role)), encoding="utf-8")
    columns = [
        Column(
            name if isinstance(name, str) else f"column {name}",
            reading.read_as,
            reading.unit or (reading.unit_column and f"as {reading.unit_column} says") or None,
        )
        for reading in sheet.readings
        for name in reading.names
    ]
    columns += [Column(header, None, None) for header in sheet.unused]
    rejected = [Rejection(None, error, sheet.size, ()) for error in sheet.errors]
    if destination:
        sheet.check()
    # The rows are read even under a faulty header, so that all can be mended at one go.
    register = register_of(sheet, role, folder_of(request.sites, request), request.progress, is_lenient=True)
    sites = [] if sheet.errors else register.sites
    if destination:
        run = Run("inspect", request.recorded() | {"output": destination.store.label}, {})
        changes = [destination.sites_change(register, run.id, ()), *destination.rejected_change(register, run.id)]
        destination.commit(changes, run.row([]))
    for group in by_cause(register.rejected):
        rows = tuple(dict.fromkeys(problem.row for problem in group[:_MOST_ROWS] if problem.row is not None))
        rejected.append(Rejection(group[0].column, group[0].cause, len(group), rows))
    if not sites:
        warn(f"{sheet.label}: no site was understood")
    elif role.side and not role.among(sites):
        warn(f"{sheet.label}: none of the sites that were understood is one of the {role.noun} that the command needs")
    return Inspection(
        sheet.format, tuple(columns), tuple(sheet.unused), _assumed(sites, role), len(sites), tuple(rejected)
    )
