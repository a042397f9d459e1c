"""A register as sites."""

import gc
import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from geoitu._progress import Progress, no_progress, stage
from geoitu._urls import is_database
from geoitu.errors import InputError, Problem, RegisterError, by_cause, listed, warn
from geoitu.inputs.registers import positions
from geoitu.inputs.registers.levels import density_faults
from geoitu.inputs.registers.links import ends_of
from geoitu.inputs.registers.opening import open_sheet, vocabulary_of, warn_of_columns
from geoitu.inputs.registers.records import Entry, Sheet, typed_constants
from geoitu.itu.antennas import wrapped_deg
from geoitu.options.option import Location
from geoitu.options.shared import RegisterOptions
from geoitu.stations.antenna import PATTERNS
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.dish import envelope_name
from geoitu.stations.earth_receiver import EarthReceiver
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN, as_given, filled_in, set_aside
from geoitu.stations.high_limits import warn_of_high_limits
from geoitu.stations.moved import STOOD_AT, Place, far_places, has_left, warn_of_moved
from geoitu.stations.roles import Role, is_earth_station
from geoitu.stations.site import COLUMNS, Site
from geoitu.stations.validation import Cells, as_word
from geoitu.terrain.geodesy import bearing

_SWAPPED = "latitude and longitude look swapped"
_MOST_WARNINGS = 20
_REPORT_EVERY = 2000
# A fault in the first leaves the others without a value, which is not worth saying.
_CONSEQUENCES = {
    "pattern": ("gain_dbi", "beamwidth_deg", "eirp_density_dbw_mhz"),
    "bandwidth_mhz": ("eirp_density_dbw_mhz",),
    "noise_figure_db": ("max_interference_dbw",),
    "eirp_dbw": ("eirp_density_dbw_mhz",),
    "power_dbw": ("eirp_density_dbw_mhz", "eirp_dbw"),
    "beamwidth_deg": ("gain_dbi",),
    "geometry": ("lat", "lon", "azimuth_deg"),
} | dict.fromkeys(positions.GRID_COLUMNS, ("lat", "lon", "far_lat", "far_lon", "azimuth_deg"))
# And what only seems to be missing while the first one's header is not understood
_UNREAD_CONSEQUENCES = {
    "receiver": ("gain_dbi", "beamwidth_deg", "azimuth_deg", "bandwidth_mhz", "max_interference_dbw"),
    "pattern": ("azimuth_deg",),
    "gain_dbi": ("eirp_density_dbw_mhz", "eirp_dbw"),
    "eirp_density_dbw_mhz": ("eirp_dbw",),
    "far_lat": ("far_lon", "azimuth_deg"),
    "far_lon": ("far_lat", "azimuth_deg"),
}


def _earth_cells(site: Site) -> dict[str, Any]:
    return site.model_dump(include=set(EARTH_COLUMNS), exclude_none=True) if type(site) is EarthReceiver else {}


class Register(NamedTuple):
    """By site id, `extras` holds the columns that geoitu only carries through, and `row_of` the row in the source.

    A register that `is_lenient` has its bad rows listed in `rejected`, where another is refused.
    `aimed_at` holds the far ends of all its sites.
    """

    source: str
    sites: list[Site]
    extras: dict[str, tuple[Any, ...]]
    extra_fields: dict[str, type]
    rejected: list[Problem]
    row_of: dict[str, int]
    is_lenient: bool
    aimed_at: set[Place]

    def rows(self) -> Iterator[dict[str, Any]]:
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
        """Once for each cause."""
        groups = by_cause(self.rejected)
        for first, *others in groups[:_MOST_WARNINGS]:
            numbers = dict.fromkeys(str(problem.row) for problem in others)
            rows = f"row{'s' * (len(numbers) > 1)} {listed(numbers, 5)}"
            warn(f"skipped {self.source}: {first}" + f"; and {len(others):,} more like it, in {rows}" * bool(others))
        if len(groups) > _MOST_WARNINGS:
            warn(f"{len(self.rejected):,} faults in all; `rejected`, in the result and the output, lists them")


def _pattern_in(folder: Path, name: str) -> Any:
    """The table in the file that a `pattern` cell names, the error that refuses it, or None for no file."""
    name = name.replace("\\", "/")
    # 60 characters fit any file system's longest name, past which is_file raises
    if (
        as_word("pattern", name) in PATTERNS
        or envelope_name(name)
        or not ("." in name or "/" in name or (len(name) <= 60 and (folder / name).is_file()))
    ):
        return None
    from geoitu.inputs.patterns import read_pattern

    try:
        return read_pattern(folder / name)
    except InputError as error:
        return error


def _misses_far_end(site: Site) -> bool:
    toward_deg, length_km = bearing(site.lon, site.lat, *site.far_place)
    aside_deg = abs(wrapped_deg(toward_deg - (site.azimuth_deg or 0.0)))
    return bool(length_km > 0.1 and aside_deg > max(10, (site.beamwidth_deg or 0) / 2) and not site.is_all_round)


def _swapped(sites: list[Site]) -> list[Site]:
    """Lone sites far from a compact register, which the other order would put within it."""
    if len(sites) < 3:
        return []
    places = np.array([[site.lat for site in sites], [site.lon for site in sites]]).T
    middle = np.median(places, axis=0)
    far = [sites[index] for index in np.flatnonzero(np.hypot(*(places - middle).T) > 10)]
    return [site for site in far if math.dist((site.lon, site.lat), middle) < 3] if 3 * len(far) <= len(sites) else []


@contextmanager
def _without_collections() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so looking for garbage only slows it."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@lru_cache(maxsize=64)
def _never_recorded(column: str, value: float) -> Assumptions:
    return (Assumption(column, value, "The register does not record it, so the worst likely value is taken.", True),)


class _Reader:
    def __init__(self, sheet: Sheet, role: Role[Site], folder: Path, *, is_lenient: bool) -> None:
        self._sheet, self._role, self._pattern_of = sheet, role, cache(partial(_pattern_in, folder))
        self._defaults = typed_constants(sheet.layout.constants, vocabulary_of(role))
        columns = {column for _, column in sheet.places} | self._defaults.keys()
        self._has_grid = bool(sheet.layout.crs and not sheet.has_shapes) or bool(
            columns & positions.GRID_COLUMNS.keys()
        )
        self._repeats, self.doubts = Counter[str](), Counter[str]()
        self.left: dict[Place, str] = {}
        self.register = Register(sheet.label, [], {}, dict.fromkeys(sheet.extra_names, str), [], {}, is_lenient, set())

    def _assume(self, cells: Cells) -> None:
        assumed = cells.get("assumed", ())
        for column, reason in self._sheet.assumes.items():
            assumed += (Assumption(column, cells[column], reason),) if isinstance(cells.get(column), float) else ()
        for column, value in self._sheet.layout.assumed.items():
            is_needless = column == "noise_figure_db" and (
                cells.keys() & {"max_interference_dbw", "receiver"} or as_word("role", str(cells.get("role"))) == "tx"
            )
            if column not in cells and not is_needless:
                cells[column], assumed = value, assumed + _never_recorded(column, value)
        if assumed:
            cells["assumed"] = assumed

    def _identify(self, cells: Cells, row: int, faults: dict[str, str]) -> None:
        row_of, site_id = self.register.row_of, cells.get("id")
        if site_id in row_of and not self._sheet.layout.published:
            faults["id"] = f"is used twice, first in row {row_of[site_id]}"
        elif site_id is not None:
            while cells["id"] in row_of:
                self._repeats[site_id] += 1
                cells["id"] = f"{site_id}-{self._repeats[site_id] + 1}"
            row_of[cells["id"]] = row

    def _reject(self, entry: Entry, end: str, cells: Cells, faults: dict[str, str]) -> None:
        lat, lon = cells.get("lat"), cells.get("lon")
        if isinstance(lat, float) and isinstance(lon, float):
            if abs(lon) <= 89 and 90 < abs(lat) <= 180:
                faults["lat"] = f"must be from -89 to 89: {_SWAPPED}"
            elif min(abs(lat), abs(lon)) > 1000:
                faults["lat"] = "looks like a northing; name the grid's system with `crs`, such as EPSG:32630"
                faults.pop("lon", None)
        for column, cause in faults.items():
            if cause.startswith("must be from") and isinstance(value := cells.get(column), float) and "_" in column:
                typed = (self._sheet.typed(entry, end, column) or "").replace(",", ".")
                is_plain = not typed or f"{value:g}" == re.sub(r"(\.\d*?)0+$", r"\1", typed).rstrip(".")
                faults[column] += "" if is_plain else f", and comes to {value:g}"
        unsettled = self._sheet.unsettled
        following = {name for column in (*faults, *unsettled) for name in _CONSEQUENCES.get(column, ())}
        if {*cells, *faults, *unsettled}.isdisjoint(("eirp_dbw", "power_dbw")):  # no mending would give a density
            following.discard("eirp_density_dbw_mhz")
        following.update(name for column in unsettled for name in _UNREAD_CONSEQUENCES.get(column, ()))
        causes = {
            column: cause
            for column, cause in faults.items()
            if column not in unsettled and (column not in following or column in cells)
        }
        self.register.rejected.extend(
            Problem(entry.row, cells.get("id"), column, self._sheet.typed(entry, end, column), cause)
            for column, cause in ({"row": faults["row"]} if "row" in faults else causes).items()
        )

    def add(self, entry: Entry) -> None:
        sheet, register, of_sites = self._sheet, self.register, self._role.is_of_sites
        if FILLED_IN in entry.cells[""]:  # a `sites` layer of our own
            if earlier := set_aside(entry.cells[""]):
                register.rejected.extend(Problem(entry.row, entry.cells[""].get("id"), *fault) for fault in earlier)
                return
            entry.cells[""] = as_given(entry.cells[""])
            if "fed_dbw" in entry.cells[""]:  # which beats a value for all rows
                entry.cells[""].setdefault("power_dbw", entry.cells[""]["fed_dbw"])
        stood_at = entry.cells[""].pop(STOOD_AT, None)
        entry.cells[""] = self._defaults | entry.cells[""]
        powers = {own[name] for own in entry.cells.values() for name in ("power_dbw", "far_power_dbw") if name in own}
        if self._has_grid:
            zone = entry.cells[""].get("utm_zone")
            for end, cells in entry.cells.items():
                entry.faults.update({(end, name): why for name, why in positions.place(cells, sheet.layout.crs, zone)})
        for end, cells in ends_of(entry, sheet.is_link, self.doubts):
            faults = {column: cause for (at, column), cause in entry.faults.items() if at in ("", end)}
            if of_sites and not cells.keys().isdisjoint(EARTH_COLUMNS) and not is_earth_station(cells):
                for column in cells.keys() & EARTH_COLUMNS:
                    faults.pop(column, None)
                    self.doubts[f"{column} is not used, since system is not earth-station"] += 1
            self._assume(cells)
            faults = dict(density_faults(cells, keeps_power=not of_sites)) | faults
            if len(powers) > 1:  # read again, each end would take the same one
                cells.pop("fed_dbw", None)
            if isinstance(table := self._pattern_of(cells.get("pattern", PATTERNS[0])), Exception):
                faults["pattern"] = str(table)
            elif table is not None:
                cells["pattern_table"] = table
            self._identify(cells, entry.row, faults)
            site = self._role.understand(cells)
            lacks_level = isinstance(site, list) and dict(site).keys() & {"eirp_density_dbw_mhz", "eirp_dbw"}
            if of_sites and not lacks_level and "fed_dbw" not in cells:
                faults.pop("power_dbw", None)  # nothing rests on it
            if isinstance(site, list) or faults:
                own = {name: cause for name, cause in site if name not in faults} if isinstance(site, list) else {}
                self._reject(entry, end, cells, faults | own)
                continue
            register.sites.append(site)
            if stood_at and has_left(site, stood_at):
                self.left[stood_at] = site.id
            if site.far_lat is not None and "azimuth_deg" in cells and _misses_far_end(site):
                self.doubts["azimuth_deg is over 10° from the far end, and was taken as it stands"] += 1
            if entry.extras:
                register.extras[site.id] = entry.extras


def register_of(sheet: Sheet, role: Role[Site], folder: Path, progress: Progress, *, is_lenient: bool) -> Register:
    """Every row of a sheet, as a site or in `rejected`. Pattern files are looked for in `folder`."""
    reader = _Reader(sheet, role, folder, is_lenient=is_lenient)
    with stage(progress, "Reading") as advance, _without_collections():
        for done, entry in enumerate(sheet.entries, 1):
            reader.add(entry)
            if not done % _REPORT_EVERY:
                advance(min(done, sheet.size), sheet.size)
        register = reader.register
        register.aimed_at.update(far_places(register.sites))
    for site in (site for site in register.sites if type(site) is EarthReceiver):
        # Under our names too, whatever their headers were, so that the sites can be read again
        register.extra_fields.update({name: float for name in _earth_cells(site) if name not in register.extra_fields})
    for doubt, count in reader.doubts.items():
        warn(f"{sheet.label}: in {count:,} of its rows, {doubt}")
    warn_of_moved(sheet.label, register.sites, reader.left)
    warn_of_high_limits(sheet.label, register.sites)
    if swapped := {site.id: site for site in _swapped(register.sites)}:
        register.sites[:] = [site for site in register.sites if site.id not in swapped]
        cause = f"lies far from the other sites: {_SWAPPED}"
        register.rejected.extend(Problem(register.row_of[i], i, "lat", str(s.lat), cause) for i, s in swapped.items())
        register.rejected.sort(key=lambda problem: problem.row or 0)
    return register


def folder_of(source: Location, options: RegisterOptions) -> Path:
    """Where the pattern files of a register lie."""
    return Path(options.patterns or (Path() if is_database(source) else Path(source).parent))


def read_register(
    source: Location,
    role: Role[Site],
    options: RegisterOptions,
    progress: Progress = no_progress,
    mapping_option: str = "mapping",
) -> Register:
    """Read every row, then refuse all bad ones at once; or list them, with `skip_invalid` or in a regulator's file."""
    sheet = open_sheet(source, role, options, mapping_option)
    sheet.check()
    warn_of_columns(sheet, role)
    register = register_of(
        sheet, role, folder_of(source, options), progress, is_lenient=options.skip_invalid or sheet.layout.published
    )
    if register.rejected and not (register.is_lenient and register.sites):
        raise RegisterError(sheet.label, register.rejected)
    if not register.sites:
        raise InputError(f"{sheet.label}: holds no sites")
    return register
