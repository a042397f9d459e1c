"""What to tell about a rejected row: its causes, without the faults that only follow from them."""

import re
from collections.abc import Collection

from geoitu.errors import Problem
from geoitu.inputs.registers.positions import GRID_COLUMNS
from geoitu.inputs.registers.records import Entry, Sheet
from geoitu.stations.validation import Cells

# By column, the cause
Faults = dict[str, str]

SWAPPED = "latitude and longitude look swapped"
# A fault in the key's column leaves the others without a value, which is not worth saying.
_CONSEQUENCES = {
    "pattern": ("gain_dbi", "beamwidth_deg", "eirp_density_dbw_mhz"),
    "bandwidth_mhz": ("eirp_density_dbw_mhz",),
    "noise_figure_db": ("max_interference_dbw",),
    "eirp_dbw": ("eirp_density_dbw_mhz",),
    "power_dbw": ("eirp_density_dbw_mhz", "eirp_dbw"),
    "beamwidth_deg": ("gain_dbi",),
    "geometry": ("lat", "lon", "azimuth_deg"),
} | dict.fromkeys(GRID_COLUMNS, ("lat", "lon", "far_lat", "far_lon", "azimuth_deg"))
# These only seem to be missing while the header of the key's column is not understood.
_UNREAD_CONSEQUENCES = {
    "receiver": ("gain_dbi", "beamwidth_deg", "azimuth_deg", "bandwidth_mhz", "max_interference_dbw"),
    "pattern": ("azimuth_deg",),
    "gain_dbi": ("eirp_density_dbw_mhz", "eirp_dbw"),
    "eirp_density_dbw_mhz": ("eirp_dbw",),
    "far_lat": ("far_lon", "azimuth_deg"),
    "far_lon": ("far_lat", "azimuth_deg"),
}


def _explain_position(cells: Cells, faults: Faults) -> None:
    """Name the likely mistake behind a latitude that is out of range."""
    lat, lon = cells.get("lat"), cells.get("lon")
    if not (isinstance(lat, float) and isinstance(lon, float)):
        return
    if abs(lon) <= 89 and 90 < abs(lat) <= 180:
        faults["lat"] = f"must be from -89 to 89: {SWAPPED}"
    elif min(abs(lat), abs(lon)) > 1000:
        faults["lat"] = "looks like a northing; name the grid's system with `crs`, such as EPSG:32630"
        faults.pop("lon", None)


def _was_converted(typed: str | None, value: float) -> bool:
    """Whether a value differs from what was typed, as 28.85 GHz does from 28850."""
    if not typed:
        return False
    without_trailing_zeros = re.sub(r"(\.\d*?)0+$", r"\1", typed.replace(",", ".")).rstrip(".")
    return f"{value:g}" != without_trailing_zeros


def _root_causes(cells: Cells, faults: Faults, unsettled: Collection[str]) -> Faults:
    """`unsettled` are the columns whose headers are not understood."""
    if "row" in faults:
        return {"row": faults["row"]}
    consequences = {name for column in (*faults, *unsettled) for name in _CONSEQUENCES.get(column, ())}
    if {*cells, *faults, *unsettled}.isdisjoint(("eirp_dbw", "power_dbw")):  # no correction would give a density
        consequences.discard("eirp_density_dbw_mhz")
    consequences.update(name for column in unsettled for name in _UNREAD_CONSEQUENCES.get(column, ()))
    return {
        column: cause
        for column, cause in faults.items()
        if column not in unsettled and (column not in consequences or column in cells)
    }


def problems_of(sheet: Sheet, entry: Entry, end: str, cells: Cells, faults: Faults) -> list[Problem]:
    """Why the site at one `end` of a row is rejected."""
    _explain_position(cells, faults)
    problems = []
    for column, cause in _root_causes(cells, faults, sheet.unsettled).items():
        typed, value = sheet.typed(entry, end, column), cells.get(column)
        is_out_of_range = cause.startswith("must be from")
        has_unit = "_" in column
        if is_out_of_range and has_unit and isinstance(value, float) and _was_converted(typed, value):
            cause += f", and comes to {value:g}"
        problems.append(Problem(entry.row, cells.get("id"), column, typed, cause))
    return problems
