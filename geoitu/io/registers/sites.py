"""A register file as sites."""

import math
import statistics
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from geoitu.errors import InputError, Problem, RegisterError, listed
from geoitu.io.registers.headers import Vocabulary
from geoitu.io.registers.links import ends_of
from geoitu.io.registers.mapping import read_layout
from geoitu.io.registers.records import IS_SPECTRAL, Entry, Sheet, free_names, read_sheet, typed_constants
from geoitu.options.shared import RegisterOptions
from geoitu.stations.antenna import PATTERNS
from geoitu.stations.roles import Role
from geoitu.stations.site import REQUIRED, Site
from geoitu.stations.validation import Cells, Fault, is_usable

TOTAL_EIRP = {"eirp_dbw": float}
_SWAPPED = "latitude and longitude look swapped"


class Register(NamedTuple):
    """By site id, `extras` holds the columns that geoitu only carries through, and `row_of` the row in the source."""

    source: str
    sites: list[Site]
    extras: dict[str, dict[str, Any]]
    extra_fields: dict[str, type]
    rejected: list[Problem]
    row_of: dict[str, int]

    def rows(self) -> list[dict[str, Any]]:
        points = shapely.points([(site.lon, site.lat) for site in self.sites])
        return [
            site.model_dump() | self.extras[site.id] | {"geometry": point}
            for site, point in zip(self.sites, points, strict=True)
        ]


def _fcc_sheet(path: Path, columns: Mapping[str, type]) -> Sheet | None:
    if not path.is_dir() and path.suffix.lower() != ".zip":
        return None
    from geoitu.io.registers.fcc import fcc_rows, is_fcc

    if not is_fcc(path):
        return None
    rows = fcc_rows(path)
    names = list({name: None for _, row in rows for name in row})
    ours, others = [name for name in names if name in columns], [name for name in names if name not in columns]
    free = dict(zip(free_names(others, columns), others, strict=True))
    entries = [
        Entry(
            number,
            {"": {name: row[name] for name in ours if row.get(name) is not None}},
            ["" if row.get(name) is None else row[name] for name in ours],
            {},
            {name: row.get(old) for name, old in free.items()},
        )
        for number, row in rows
    ]
    return Sheet(entries, {("", name): [place] for place, name in enumerate(ours)}, list(free))


def _check_columns(path: Path, sheet: Sheet, constants: Cells, columns: Mapping[str, type]) -> None:
    if not sheet.entries:
        raise InputError(f"{path}: holds no sites")
    given = {column for _, column in sheet.places} | constants.keys() | ({"lat", "lon"} if sheet.has_shapes else set())
    if absent := [name for name in REQUIRED if name in columns and name not in given]:
        unknown = f" (not recognised: {listed(sheet.extra_names)})" if sheet.extra_names else ""
        raise InputError(
            f"{path}: has no column {', '.join(absent)}{unknown}; rename one, or use `mapping` or `constants`"
        )


def density_faults(cells: Cells) -> Iterator[Fault]:
    """Make the density the most in any 1 MHz. A total e.i.r.p. is spread evenly over the bandwidth."""
    eirp_dbw, bandwidth_mhz = cells.pop("eirp_dbw", None), cells.get("bandwidth_mhz")
    if cells.pop(IS_SPECTRAL, False) and is_usable(cells, "eirp_density_dbw_mhz", "bandwidth_mhz"):
        cells["eirp_density_dbw_mhz"] += 10 * math.log10(min(cells["bandwidth_mhz"], 1))
    if isinstance(eirp_dbw, int | float) and "eirp_density_dbw_mhz" not in cells:
        if bandwidth_mhz is None:
            yield "bandwidth_mhz", "is missing, and the total e.i.r.p. needs it to give a density"
        elif isinstance(bandwidth_mhz, int | float) and bandwidth_mhz > 0:
            # No megahertz holds more than the whole of a narrower carrier.
            cells["eirp_density_dbw_mhz"] = eirp_dbw - 10 * math.log10(max(bandwidth_mhz, 1))


def _pattern_in(folder: Path, name: str) -> Any:
    """The table in the file that a `pattern` cell names, the error that refuses it, or None for no file."""
    name = name.replace("\\", "/")
    # 60 characters fit any file system's longest name, past which is_file raises
    if name.lower() in PATTERNS or not ("." in name or "/" in name or (len(name) <= 60 and (folder / name).is_file())):
        return None
    from geoitu.io.patterns import read_pattern

    try:
        return read_pattern(folder / name)
    except InputError as error:
        return error


def _swapped(sites: list[Site]) -> list[Site]:
    """Lone sites far from a compact register, which the other order would put within it."""
    if len(sites) < 3:
        return []
    middle = statistics.median(site.lat for site in sites), statistics.median(site.lon for site in sites)
    far = [site for site in sites if math.dist((site.lat, site.lon), middle) > 10]
    return [site for site in far if math.dist((site.lon, site.lat), middle) < 3] if 3 * len(far) <= len(sites) else []


def read_register(path: Path, role: Role[Site], options: RegisterOptions) -> Register:
    """Read every row, then refuse all bad ones at once or, with `skip_invalid`, list them in `rejected`."""
    layout, columns = read_layout(Path(options.mapping) if options.mapping else None), role.columns
    chosen = {"layer": options.layer or layout.layer, "encoding": options.encoding or layout.encoding}
    layout, vocabulary = layout.model_copy(update=chosen), Vocabulary({**columns, **TOTAL_EIRP})
    defaults = typed_constants({**layout.constants, **(options.constants or {})}, vocabulary)
    sheet = _fcc_sheet(path, columns) or read_sheet(path, vocabulary, layout)
    _check_columns(path, sheet, defaults, columns)
    pattern_of = cache(partial(_pattern_in, path.parent))
    register = Register(str(path), [], {}, dict.fromkeys(sheet.extra_names, str), [], {})
    for entry in sheet.entries:
        entry.cells[""] = defaults | entry.cells[""]
        for end, cells in ends_of(entry):
            faults = {column: cause for (at, column), cause in entry.faults.items() if at in ("", end)}
            if "eirp_dbw" in cells or IS_SPECTRAL in cells:
                faults = dict(density_faults(cells)) | faults
            if isinstance(table := pattern_of(cells.get("pattern", PATTERNS[0])), Exception):
                faults["pattern"] = str(table)
            elif table is not None:
                cells["pattern_table"] = table
            site_id, site = cells.get("id"), role.understand(cells)
            if site_id in register.row_of:
                faults["id"] = f"is used twice, first in row {register.row_of[site_id]}"
            elif site_id is not None:
                register.row_of[site_id] = entry.row
            if not isinstance(site, list) and not faults:
                register.sites.append(site)
                register.extras[site.id] = entry.extras
                continue
            lat, lon = cells.get("lat"), cells.get("lon")
            if isinstance(lat, float) and isinstance(lon, float) and abs(lon) <= 89 and 90 < abs(lat) <= 180:
                faults["lat"] = f"must be from -89 to 89: {_SWAPPED}"
            others = [fault for fault in site if fault[0] not in faults] if isinstance(site, list) else []
            register.rejected.extend(
                Problem(entry.row, site_id, column, sheet.typed(entry, end, column), cause)
                for column, cause in [*faults.items(), *others]
            )
    if swapped := {site.id: site for site in _swapped(register.sites)}:
        register.sites[:] = [site for site in register.sites if site.id not in swapped]
        cause = f"lies far from the other sites: {_SWAPPED}"
        register.rejected.extend(Problem(register.row_of[i], i, "lat", str(s.lat), cause) for i, s in swapped.items())
        register.rejected.sort(key=lambda problem: problem.row or 0)
    if register.rejected and not (options.skip_invalid and register.sites):
        raise RegisterError(str(path), register.rejected)
    return register
