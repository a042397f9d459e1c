"""A register as sites, from a file, a database or a data frame."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._progress import Progress, no_progress, stage
from geoitu._urls import is_database
from geoitu.errors import InputError, Problem, RegisterError, by_cause, listed, warn
from geoitu.inputs.registers.faults import SWAPPED
from geoitu.inputs.registers.opening import open_sheet, warn_of_columns
from geoitu.inputs.registers.records import Sheet
from geoitu.inputs.registers.site_reader import SiteReader
from geoitu.inputs.registers.tables import label_for_rows
from geoitu.options.option import TableSource, is_frame
from geoitu.options.shared import RegisterOptions
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN, filled_in
from geoitu.stations.high_limits import warn_of_high_limits, warn_of_lenient_limits
from geoitu.stations.moved import Place, far_places, warn_of_far_heights, warn_of_moved
from geoitu.stations.roles import Role
from geoitu.stations.site import COLUMNS, Site

_MOST_WARNINGS = 20
_REPORT_EVERY = 2000
# From the middle of a register: a site looks swapped if it lies beyond the first, and would lie within the second.
_FAR_DEG = 10
_NEAR_DEG = 3


def _earth_cells(site: Site) -> dict[str, Any]:
    return site.model_dump(include=set(EARTH_COLUMNS), exclude_none=True) if type(site) is EarthReceiver else {}


class Register(NamedTuple):
    """The sites of a register, and the rows that were rejected."""

    source: str
    sites: list[Site]
    # By site id, the cells of the columns that are only carried through
    extras: dict[str, tuple[Any, ...]]
    extra_fields: dict[str, type]
    rejected: list[Problem]
    # By site id, its row in the source
    row_of: dict[str, int]
    # Whether bad rows are listed in `rejected`, and do not refuse the whole register
    is_lenient: bool
    # The far ends of all its sites
    aimed_at: set[Place]
    # By the id of a site or of a rejected one, its licence: the unit that a file of changes replaces whole.
    # That is the FCC's unique system identifier, or else the id of its row. An id that is its own licence is left out.
    licence_of: dict[str, str]
    # The licences that the source mentions, but that have no site and no rejected one
    licences: set[str]
    # Which register of geoitu's own layer `sites` was read; "" for the unnamed one, and for any other source
    name: str

    def rows(self) -> Iterator[dict[str, Any]]:
        """The rows of the layer `sites`."""
        points = shapely.points([(site.lon, site.lat) for site in self.sites]) if self.sites else []
        for site, point in zip(self.sites, points, strict=True):
            yield (
                site.model_dump()
                | dict(zip(self.extra_fields, self.extras.get(site.id, ()), strict=False))
                | _earth_cells(site)
                | {FILLED_IN: filled_in(site, COLUMNS, self.aimed_at), "geometry": point}
            )

    @property
    def rejected_rows(self) -> int:
        return len({problem.row or problem.site_id for problem in self.rejected})

    def warn_of_rejected(self) -> None:
        """Give one warning for each cause."""
        groups = by_cause(self.rejected)
        for first, *others in groups[:_MOST_WARNINGS]:
            message = f"skipped {label_for_rows(self.source)}: {first}"
            if others:
                numbers = dict.fromkeys(str(problem.row) for problem in others)
                noun = "rows" if len(numbers) > 1 else "row"
                message += f"; and {len(others):,} more like it, in {noun} {listed(numbers, 5)}"
            warn(message)
        if len(groups) > _MOST_WARNINGS:
            warn(f"{len(self.rejected):,} faults in all; `rejected`, in the result and the output, lists them")


def _swapped(sites: list[Site]) -> list[Site]:
    """The few sites far from a compact register that would lie within it if latitude and longitude changed places."""
    if len(sites) < 3:
        return []
    places = np.array([[site.lat for site in sites], [site.lon for site in sites]]).T
    middle = np.median(places, axis=0)
    outliers = [sites[index] for index in np.flatnonzero(np.hypot(*(places - middle).T) > _FAR_DEG)]
    if 3 * len(outliers) > len(sites):
        return []
    return [site for site in outliers if math.dist((site.lon, site.lat), middle) < _NEAR_DEG]


def _reject_swapped(register: Register, sheet: Sheet) -> None:
    """A data frame keeps such sites, with a warning."""
    swapped = {site.id: site for site in _swapped(register.sites)}
    if not swapped:
        return
    cause = f"lies far from the other sites: {SWAPPED}"
    if sheet.is_frame:
        warn(f"{sheet.label}: each of {listed(map(repr, swapped), 5)} {cause}. They were taken as they stand")
        return
    register.sites[:] = [site for site in register.sites if site.id not in swapped]
    for site in swapped.values():
        register.rejected.append(Problem(register.row_of[site.id], site.id, "lat", str(site.lat), cause))
    register.rejected.sort(key=lambda problem: problem.row or 0)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so looking for garbage only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _extra_fields(sheet: Sheet, sites: list[Site]) -> dict[str, type]:
    """The carried columns, and earth stations' columns under our own names, so that the sites can be read again."""
    fields: dict[str, type] = dict.fromkeys(sheet.extra_names, str)
    for site in sites:
        for name in _earth_cells(site):
            fields.setdefault(name, float)
    return fields


def _licences_without_sites(sheet: Sheet, reader: SiteReader) -> set[str]:
    licences = set(sheet.licences)
    licences.difference_update(reader.licence_of.get(site_id, site_id) for site_id in reader.row_of)
    return licences


def _warn_of_doubts(sheet: Sheet, reader: SiteReader) -> None:
    """Warn of all that was read, but may not be what its author meant."""
    for doubt, count in reader.doubts.items():
        warn(f"{sheet.label}: in {count:,} of its rows, {doubt}")
    for reading in sheet.readings:
        if reading.read_as in reader.overridden:
            warn(
                f"{sheet.label}: column {reading.names[0]!r} is not used, since in every row the link's ends have"
                " their own. Change the ends' columns instead"
            )
    warn_of_moved(sheet.label, reader.sites, reader.moved_from)
    if ("", FILLED_IN) in sheet.places:  # geoitu wrote it
        warn_of_far_heights(sheet.label, reader.sites)
    warn_of_high_limits(sheet.label, reader.sites)
    warn_of_lenient_limits(sheet.label, reader.sites)


def register_of(sheet: Sheet, role: Role[Site], folder: Path, progress: Progress, *, is_lenient: bool) -> Register:
    """Every row of a sheet, as a site or in `rejected`. Pattern files are looked for in `folder`."""
    reader = SiteReader(sheet, role, folder)
    with stage(progress, "Reading") as advance, _without_garbage_collection():
        for done, entry in enumerate(sheet.entries, 1):
            reader.add(entry)
            if not done % _REPORT_EVERY:
                advance(min(done, sheet.size), sheet.size)
        register = Register(
            source=sheet.label,
            sites=reader.sites,
            extras=reader.extras,
            extra_fields=_extra_fields(sheet, reader.sites),
            rejected=reader.rejected,
            row_of=reader.row_of,
            is_lenient=is_lenient,
            aimed_at=far_places(reader.sites),
            licence_of=reader.licence_of,
            licences=_licences_without_sites(sheet, reader),
            name=sheet.register_name,
        )
    _warn_of_doubts(sheet, reader)
    _reject_swapped(register, sheet)
    return register


def folder_of(source: TableSource, options: RegisterOptions) -> Path:
    """Where the pattern files of a register lie: for a database or a data frame, in the working folder."""
    if options.patterns:
        return Path(options.patterns)
    return Path() if is_frame(source) or is_database(source) else Path(source).parent


def read_register(
    source: TableSource,
    role: Role[Site],
    options: RegisterOptions,
    progress: Progress = no_progress,
    mapping_option: str = "mapping",
    *,
    is_partial: bool = False,
    register_name: str | None = None,
) -> Register:
    """Read every row, then refuse all bad ones at once; or list them, with `skip_invalid` or in a regulator's file.

    A file without sites is refused, unless it `is_partial`: it contains only changes. A data frame may have been
    filtered down to none. `register_name` chooses among the registers in geoitu's own layer `sites`, and means
    nothing to any other source.
    """
    sheet = open_sheet(source, role, options, mapping_option, is_partial=is_partial, register_name=register_name)
    sheet.check()
    warn_of_columns(sheet, role)
    is_lenient = options.skip_invalid or sheet.layout.published
    register = register_of(sheet, role, folder_of(source, options), progress, is_lenient=is_lenient)
    if register.rejected and not (is_lenient and (register.sites or is_partial)):
        raise RegisterError(label_for_rows(sheet.label), register.rejected)
    if not register.sites and not sheet.is_frame and not is_partial:
        raise InputError(f"{sheet.label}: holds no sites")
    return register
