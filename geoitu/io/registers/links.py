"""The one or two antennas that a row describes."""

from typing import Any

from geoitu.io.registers.records import Entry
from geoitu.stations.validation import Cells

_FAR = ("lat", "lon", "antenna_height_m", "ground_elevation_m")
# Said of a whole link, these can be true only of the end at which it starts.
_FIRST_END = ("lat", "lon", "azimuth_deg", "elevation_deg", "ground_elevation_m")
_TRANSMITTING = ("eirp_dbw", "eirp_density_dbw_mhz", "atpc_range_db")
_CHANNEL = ("frequency_ghz", "bandwidth_mhz", "widest_bandwidth_mhz")
_SAME_PLACE_DEG = 0.001


def _place(entry: Entry, end: str, cells: Cells, position: tuple[float, ...]) -> None:
    for name, value in zip(("lon", "lat"), position, strict=False):
        given = cells.setdefault(name, value)
        if isinstance(given, float) and abs((given - value + 180) % 360 - 180) > _SAME_PLACE_DEG:
            entry.faults[end, name] = f"differs from the geometry, which lies at {value:.6f}; correct or clear it"


def _positions(entry: Entry) -> list[Any]:
    if (shape := entry.shape) is None:
        return []
    if len(getattr(shape, "geoms", ())) == 1:
        shape = shape.geoms[0]
    if shape.geom_type == "Point" or (shape.geom_type == "LineString" and len(shape.coords) == 2):
        return list(shape.coords)
    entry.faults["", "geometry"] = f"must be one point, or one line of two points, not this {shape.geom_type}"
    return []


def ends_of(entry: Entry) -> list[tuple[str, Cells]]:
    """Each end's name and cells. A row that is no link has the one end ""."""
    shared, positions = entry.cells[""], _positions(entry)
    if len(positions) == 1:
        _place(entry, "", shared, positions[0])
    if len(positions) == 1 or (len(entry.cells) == 1 and not positions):
        return [("", shared)]
    is_directed = "tx" in entry.cells or "rx" in entry.cells
    names = ("tx", "rx") if is_directed else ("a", "b")
    if entry.cells.keys() - {"", *names}:
        entry.faults["", "row"] = "names its ends both tx and rx, and a and b; use one pair"
    dropped = _FIRST_END + _TRANSMITTING if is_directed else _FIRST_END
    first = {name: value for name, value in shared.items() if not name.startswith("far_")}
    second = {name: value for name, value in first.items() if name not in dropped}
    second |= {name.removeprefix("far_"): value for name, value in shared.items() if name.startswith("far_")}
    first |= entry.cells.get(names[0], {})
    second |= entry.cells.get(names[1], {})
    for end, cells, position in zip(names, (first, second), positions, strict=False):
        _place(entry, end, cells, position)
    link_id = shared.get("id") or "-".join(cells["id"] for cells in (first, second) if "id" in cells)
    for end, cells, other in zip(names, (first, second), (second, first), strict=True):
        cells |= {f"far_{name}": other[name] for name in _FAR if name in other}
        if link_id:
            cells["id"] = f"{link_id}-{end}"
        if is_directed:
            cells["role"] = end
            cells |= {n: other[n] for n in _CHANNEL if n in other and n not in cells}
    return list(zip(names, (first, second), strict=True))
