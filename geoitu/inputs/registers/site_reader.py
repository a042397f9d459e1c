"""From each row of a sheet to its sites."""

from collections import Counter
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from geoitu.errors import InputError, Problem
from geoitu.inputs.registers import positions
from geoitu.inputs.registers.faults import Faults, problems_of
from geoitu.inputs.registers.levels import derive_levels
from geoitu.inputs.registers.links import ends_of, is_overridden
from geoitu.inputs.registers.opening import vocabulary_of
from geoitu.inputs.registers.records import IS_SPECTRAL, Entry, Sheet, row_id, typed_constants
from geoitu.itu.antennas import wrapped_deg
from geoitu.stations.antenna import PATTERNS
from geoitu.stations.assumption import Assumption, Assumptions
from geoitu.stations.dish import envelope_name
from geoitu.stations.earth_station import EARTH_COLUMNS
from geoitu.stations.filled_in import FILLED_IN, as_given, set_aside
from geoitu.stations.moved import STOOD_AT, Place, has_left
from geoitu.stations.pattern_table import PatternTable
from geoitu.stations.roles import Role, is_earth_station
from geoitu.stations.site import Site
from geoitu.stations.validation import Cells, as_word
from geoitu.terrain.geodesy import bearing

# In characters. It fits any file system's longest name, past which is_file raises.
_LONGEST_BARE_NAME = 60


def _pattern_in(folder: Path, name: str) -> PatternTable | InputError | None:
    """The table in the file that a `pattern` cell names, the error that refuses it, or None if it names no file."""
    name = name.replace("\\", "/")
    if as_word("pattern", name) in PATTERNS or envelope_name(name):
        return None
    names_file = "." in name or "/" in name or (len(name) <= _LONGEST_BARE_NAME and (folder / name).is_file())
    if not names_file:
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


@lru_cache(maxsize=64)
def _never_recorded(column: str, value: float) -> Assumptions:
    return (Assumption(column, value, "The register does not record it, so the worst likely value is taken.", True),)


def _needs_noise_figure(cells: Cells) -> bool:
    has_limit = "max_interference_dbw" in cells or "receiver" in cells
    return not has_limit and as_word("role", str(cells.get("role"))) != "tx"


def _take_out_filled_in(entry: Entry) -> Cells:
    """In a row that geoitu wrote, remove the values that it derived, so that they follow any edit. Returns them."""
    written = entry.cells[""]
    given = entry.cells[""] = as_given(written)
    if "fed_dbw" in given:  # which beats a value for all rows
        given.setdefault("power_dbw", given["fed_dbw"])
    return {name: value for name, value in written.items() if name not in given}


def _fill_blanks(entry: Entry, fallback: Entry) -> None:
    """Give a row what it has only under other spellings of its columns."""
    cells = entry.cells[""]
    entry.faults.update({key: cause for key, cause in fallback.faults.items() if key[1] not in cells})
    if "eirp_density_dbw_mhz" in cells:
        fallback.cells[""].pop(IS_SPECTRAL, None)
    entry.cells[""] = fallback.cells[""] | cells


def _powers_differ(entry: Entry) -> bool:
    """Whether the ends of a link have different powers."""
    if len(entry.cells) == 1:
        return False
    return len({cells["power_dbw"] for cells in entry.cells.values() if "power_dbw" in cells}) > 1


def _frequency_count(entry: Entry) -> int:
    """How many of a row's cells give a frequency, out or back."""
    columns = ("frequency_ghz", "return_frequency_ghz")
    return sum(1 for cells in entry.cells.values() for column in columns if cells.get(column))


def _is_of_duplex_links(sheet: Sheet) -> bool:
    """Whether a table has a column for the frequency of the way back."""
    has_return = any(column == "return_frequency_ghz" for _, column in sheet.places)
    frequency_ends = {end for end, column in sheet.places if end and column == "frequency_ghz"}
    return has_return or (sheet.is_link and len(frequency_ends) > 1)


def _columns_with_rivals(sheet: Sheet) -> set[str]:
    """The columns of the whole row that an end of a link also has."""
    if not sheet.is_link:
        return set()
    of_ends = {column for end, column in sheet.places if end and column != "id"}
    return {column for end, column in sheet.places if not end and column.removeprefix("far_") in of_ends}


class SiteReader:
    """Collects the sites, the rejected rows and the doubts of the rows that are added to it."""

    def __init__(self, sheet: Sheet, role: Role[Site], folder: Path) -> None:
        self._sheet = sheet
        self._role = role
        self._is_of_sites = role.is_of_sites
        self._pattern_of = cache(partial(_pattern_in, folder))
        self._constants = typed_constants(sheet.layout.constants, vocabulary_of(role))
        columns = {column for _, column in sheet.places} | self._constants.keys()
        has_other_crs = bool(sheet.layout.crs) and not sheet.has_shapes
        self._needs_transforming = has_other_crs or not columns.isdisjoint(positions.GRID_COLUMNS)
        self._repeats = Counter[str]()
        self._is_duplex = _is_of_duplex_links(sheet)
        # The columns of the whole row that no end has taken a value from so far
        self._never_taken = _columns_with_rivals(sheet)
        # Those of them that some row fills, in vain
        self.overridden = set[str]()
        # By id, for each site or rejected one that is not a licence by itself
        self.licence_of: dict[str, str] = {}
        self.sites: list[Site] = []
        self.rejected: list[Problem] = []
        self.extras: dict[str, tuple[Any, ...]] = {}
        self.row_of: dict[str, int] = {}
        # How many rows each warning is about
        self.doubts = Counter[str]()
        # The id of a site that was moved away from each place
        self.moved_from: dict[Place, str] = {}

    def add(self, entry: Entry) -> None:
        """Make a site of each antenna and frequency in the row, or reject it."""
        derived: Cells = {}
        if FILLED_IN in entry.cells[""]:
            if earlier_faults := set_aside(entry.cells[""]):
                self.rejected.extend(Problem(entry.row, entry.cells[""].get("id"), *fault) for fault in earlier_faults)
                return
            derived = _take_out_filled_in(entry)
        if entry.fallback:
            _fill_blanks(entry, entry.fallback)
        stood_at = entry.cells[""].pop(STOOD_AT, None)
        self._note_overridden(entry)
        entry.cells[""] = self._constants | entry.cells[""]
        if self._is_duplex and _frequency_count(entry) == 1:
            self.doubts["the frequency of one direction is blank, so the link was taken to have only one"] += 1
        licence = entry.licence or row_id(entry.cells)
        powers_differ = _powers_differ(entry)
        if self._needs_transforming:
            self._transform_positions(entry)
        for end, cells in ends_of(entry, self._sheet.is_link, self.doubts):
            faults = self._complete(entry, end, cells)
            if "id" not in faults and cells.get("id", licence) != licence:
                self.licence_of[cells["id"]] = licence
            if powers_differ:  # read again, each end would take the same power
                cells.pop("fed_dbw", None)
            if (site := self._validated(cells, derived, faults)) is None:
                self.rejected += problems_of(self._sheet, entry, end, cells, faults)
                continue
            self.sites.append(site)
            if stood_at and has_left(site, stood_at):
                self.moved_from[stood_at] = site.id
            if site.far_lat is not None and "azimuth_deg" in cells and _misses_far_end(site):
                self.doubts["azimuth_deg is over 10° from the far end, and was taken as it stands"] += 1
            if entry.extras:
                self.extras[site.id] = entry.extras

    def _note_overridden(self, entry: Entry) -> None:
        for column in self._never_taken.intersection(entry.cells[""]):
            if is_overridden(entry, column):
                self.overridden.add(column)
            else:
                self._never_taken.remove(column)
                self.overridden.discard(column)

    def _transform_positions(self, entry: Entry) -> None:
        zone = entry.cells[""].get("utm_zone")
        for end, cells in entry.cells.items():
            for column, cause in positions.to_wgs84(cells, self._sheet.layout.crs, zone):
                entry.faults[end, column] = cause

    def _complete(self, entry: Entry, end: str, cells: Cells) -> Faults:
        """Add a site's assumptions, levels, pattern and unique id to its cells. Returns the faults so far."""
        faults = {column: cause for (faulty_end, column), cause in entry.faults.items() if faulty_end in ("", end)}
        if self._is_of_sites and not cells.keys().isdisjoint(EARTH_COLUMNS) and not is_earth_station(cells):
            for column in cells.keys() & EARTH_COLUMNS:
                faults.pop(column, None)
                self.doubts[f"{column} is not used, since system is not earth-station"] += 1
        self._assume(cells)
        faults = derive_levels(cells, is_earth_station=not self._is_of_sites) | faults
        table = self._sheet.pattern_tables.get(entry.row) or self._pattern_of(cells.get("pattern", PATTERNS[0]))
        if isinstance(table, InputError):
            faults["pattern"] = str(table)
        elif table is not None:
            cells["pattern_table"] = table
        self._identify(cells, entry.row, faults)
        return faults

    def _assume(self, cells: Cells) -> None:
        """Fill in and record what the layout takes for granted."""
        assumed = cells.get("assumed", ())
        for column, reason in self._sheet.assumes.items():
            if isinstance(cells.get(column), float):
                assumed += (Assumption(column, cells[column], reason),)
        for column, value in self._sheet.layout.assumed.items():
            if column not in cells and (column != "noise_figure_db" or _needs_noise_figure(cells)):
                cells[column] = value
                assumed += _never_recorded(column, value)
        if assumed:
            cells["assumed"] = assumed

    def _identify(self, cells: Cells, row: int, faults: Faults) -> None:
        """An id that repeats is a fault, except in a published register, where it gets a suffix: -2, -3 and so on."""
        site_id = cells.get("id")
        if site_id in self.row_of and not self._sheet.layout.published:
            faults["id"] = f"is used twice, first in row {self.row_of[site_id]}"
        elif site_id is not None:
            while cells["id"] in self.row_of:
                self._repeats[site_id] += 1
                cells["id"] = f"{site_id}-{self._repeats[site_id] + 1}"
            self.row_of[cells["id"]] = row

    def _validated(self, cells: Cells, derived: Cells, faults: Faults) -> Site | None:
        """The site, or None with all its faults in `faults`. `derived` is what an earlier reading filled in."""
        site = self._role.understand(cells)
        if isinstance(site, list) and derived and self._sheet.is_frame:
            # The column that they were derived from may have been dropped since.
            site = self._role.understand(derived | cells)
        site_faults = dict(site) if isinstance(site, list) else {}
        if "power_dbw" in faults and self._is_of_sites:
            lacks_level = "eirp_density_dbw_mhz" in site_faults or "eirp_dbw" in site_faults
            if not lacks_level and "fed_dbw" not in cells:
                del faults["power_dbw"]  # nothing rests on it
        for column, cause in site_faults.items():
            faults.setdefault(column, cause)
        return None if faults or isinstance(site, list) else site
