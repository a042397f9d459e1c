"""The job `inspect`."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from geoitu.errors import GeoituWarning, InputError, by_cause, warn
from geoitu.inputs.registers.mapping_text import mapping_text
from geoitu.inputs.registers.opening import open_sheet, vocabulary_of, warn_of_columns
from geoitu.inputs.registers.records import Sheet
from geoitu.inputs.registers.sites import Register, folder_of, register_of
from geoitu.jobs._outputs import Outputs, Product
from geoitu.jobs._results import LayeredResult
from geoitu.jobs._setup import new_run
from geoitu.licensing.destination import Destination, already_held
from geoitu.licensing.schema import SITES
from geoitu.licensing.sites import sites_change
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


@dataclass(frozen=True, repr=False)
class Inspection(LayeredResult):
    """`sites` counts those that were understood."""

    format: str
    columns: tuple[Column, ...]
    unused: tuple[str, ...]
    assumptions: tuple[Assumed, ...]
    sites: int
    rejected: tuple[Rejection, ...] = field(metadata={"always": True})


@dataclass
class _Understood(Product):
    register: Register
    # Why the sites cannot be written, if they cannot
    refusal: str | None

    def _write(self, destination: Destination, run: Run) -> None:
        if self.refusal:
            raise InputError(self.refusal)
        with destination.locked():
            _check_replaceable(destination)
            sites = sites_change(destination, self.register, "", run.id, lambda key, licence: key[0] == "")
            destination.commit([sites, *destination.rejected_change(self.register.rejected, run.id)], run.row([]))


def _check_replaceable(destination: Destination) -> None:
    if not destination.overwrite and SITES.name in destination.store.layers():
        raise already_held(destination.store, SITES.name, None)


def _looks_like_stations(request: InspectRequest) -> bool:
    """Whether the register has a column that only a list of earth stations would have."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GeoituWarning)  # the reading proper gives them
        columns = {column for _, column in open_sheet(request.sites, APPLYING, request).places}
    telling = STATION_COLUMNS.keys() - COLUMNS.keys()
    # A register of sites may list earth stations among them, and may give its transmitters' power.
    telling -= EARTH_COLUMNS.keys() if "system" in columns else set(RECEIVE_COLUMNS)
    if not request.command or "receiver" in columns:
        telling.discard("power_dbw")
    return bool(columns & telling)


def _role(request: InspectRequest) -> Role[Site]:
    """What the rows are to be read as."""
    if request.command == "zones":
        return RECEIVING
    if request.command == "check":
        return TRANSMITTING
    if request.output and not request.command:  # the layer `sites` has a site's columns
        return ANY_SITE
    if _looks_like_stations(request):  # `screen` takes two registers, which their columns tell apart
        return APPLYING
    return RECEIVING if request.command else ANY_SITE


def _assumptions_of(site: Site, role: Role[Site]) -> Iterable[Assumption]:
    if isinstance(site, EarthStation):
        return station_assumptions(site, PointingOptions())
    if isinstance(site, Receiver):
        return of_antenna(site)
    if role is not TRANSMITTING or site.role == "rx":
        return site.assumed
    # What the terrain would settle is not the register's doing.
    of_terrain = {"ground_elevation_m", "smooth_earth"}
    if None not in (site.far_lat, site.far_antenna_height_m):
        of_terrain.add("elevation_deg")
    assumptions = site_assumptions(site, smooth_earth(), DEFAULT_RULES)
    return (assumption for assumption in assumptions if assumption.name not in of_terrain)


def _assumed(sites: Iterable[Site], role: Role[Site]) -> tuple[Assumed, ...]:
    """Each assumption once, with the number of sites that need it."""
    # Sites that are alike in all of these need the same assumptions, so only one of them is asked.
    kind_of = attrgetter(
        "given", "role", "pattern", "receiver", "system", "frequency_ghz", "gain_dbi", "beamwidth_deg", "assumed"
    )
    by_kind: dict[object, list[Assumption]] = {}
    first: dict[tuple[str, str], Assumption] = {}
    counts = Counter[tuple[str, str]]()
    for site in sites:
        kind = kind_of(site)
        if kind not in by_kind:
            by_kind[kind] = list(_assumptions_of(site, role))
        for assumption in by_kind[kind]:
            key = assumption.name, assumption.reason
            first.setdefault(key, assumption)
            counts[key] += 1
    return tuple(Assumed(item.name, item.value, item.reason, counts[key]) for key, item in first.items())


def _columns(sheet: Sheet) -> Iterator[Column]:
    for reading in sheet.readings:
        unit = reading.unit or (f"as {reading.unit_column} says" if reading.unit_column else None)
        for name in reading.names:
            yield Column(name if isinstance(name, str) else f"column {name}", reading.read_as, unit)
    for header in sheet.unused:
        yield Column(header, None, None)


def _rejections(sheet: Sheet, register: Register) -> Iterator[Rejection]:
    for error in sheet.errors:
        yield Rejection(None, error, sheet.size, ())
    for group in by_cause(register.rejected):
        rows = tuple(dict.fromkeys(problem.row for problem in group[:_MOST_ROWS] if problem.row is not None))
        yield Rejection(group[0].column, group[0].cause, len(group), rows)


@takes(InspectRequest)
def inspect(request: InspectRequest) -> Inspection:
    """Tell how a register is understood, without studying it. What a study would refuse is in `rejected`."""
    outputs = Outputs(request)
    if request.write_mapping:
        check_replaceable(request.write_mapping, overwrite=request.overwrite)
    destination = outputs.destination()
    if destination:
        _check_replaceable(destination)
    role = _role(request)
    sheet = open_sheet(request.sites, role, request)
    warn_of_columns(sheet, role)
    if request.write_mapping:
        with replacing(Path(request.write_mapping)) as scratch:
            scratch.write_text(mapping_text(sheet, vocabulary_of(role)), encoding="utf-8")
    if destination:
        sheet.check()
    # The rows are read even under a faulty header, so that all can be mended at one go.
    register = register_of(sheet, role, folder_of(request.sites, request), request.progress, is_lenient=True)
    sites = [] if sheet.errors else register.sites

    refusal = None
    if sheet.errors:
        refusal = f"{sheet.label}: {sheet.errors[0]}"
    elif role is APPLYING and not destination:
        refusal = f"{sheet.label}: holds earth stations, and the layer `sites` is for sites; use `read_stations`"
    product = _Understood(outputs, new_run(request, {}), [], register, refusal)
    product.write(destination)
    if not sites:
        warn(f"{sheet.label}: no site was understood")
    elif role.side and not role.among(sites):
        warn(f"{sheet.label}: none of the sites that were understood is one of the {role.noun} that the command needs")
    result = Inspection(
        sheet.format,
        tuple(_columns(sheet)),
        tuple(sheet.unused),
        _assumed(sites, role),
        len(sites),
        tuple(_rejections(sheet, register)),
    )
    return result._holding(_product=product)
