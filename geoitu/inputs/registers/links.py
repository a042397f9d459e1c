"""The antennas and frequencies that a row describes."""

from collections import Counter
from typing import Any

from geoitu.inputs.registers.headers import RECEIVED, TRANSMITTED
from geoitu.inputs.registers.positions import is_elsewhere
from geoitu.inputs.registers.records import Entry, row_id
from geoitu.stations.validation import Cells

# What each end is told of the other, as far_lat and so on
_FAR = ("lat", "lon", "antenna_height_m", "ground_elevation_m")
# Said of a whole link, these can be true only of the end at which it starts.
_FIRST_END = ("lat", "lon", "azimuth_deg", "elevation_deg", "ground_elevation_m")
# Given for one end of a one-way link, these are true of both.
_CHANNEL = ("frequency_ghz", "bandwidth_mhz", "widest_bandwidth_mhz")


# The end of the row that a site comes from ("" for a row that has no ends), and the site's cells
EndCells = tuple[str, Cells]


def _place(entry: Entry, end: str, cells: Cells, position: tuple[float, ...]) -> None:
    """Give an end the position from its shape. A latitude or longitude that says otherwise is a fault."""
    for name, value in zip(("lon", "lat"), position, strict=False):
        given = cells.setdefault(name, value)
        if isinstance(given, float) and is_elsewhere(given, value):
            entry.faults[end, name] = f"differs from the geometry, which lies at {value:.6f}; correct or clear it"


def _positions(entry: Entry) -> list[Any]:
    """The point of a row's shape, or the two ends of its line."""
    if (shape := entry.shape) is None:
        return []
    # A line may come with a point for its label.
    parts = getattr(shape, "geoms", [shape])
    parts = [part for part in parts if part.geom_type != "Point"] or parts
    if len(parts) == 1:
        shape = parts[0]
    if shape.geom_type == "Point" or (shape.geom_type == "LineString" and len(shape.coords) == 2):
        return list(shape.coords)
    entry.faults["", "geometry"] = f"must be one point, or one line of two points, not this {shape.geom_type}"
    return []


def _point_marks_link(entry: Entry, point: tuple[float, ...]) -> bool:
    """Whether a row with a point gives both its ends in columns. A point that lies at neither is a fault."""
    ends = [cells for end, cells in entry.cells.items() if end and "lat" in cells and "lon" in cells]
    if len(ends) < 2:
        return False
    places = [(cells["lon"], cells["lat"]) for cells in ends]
    are_numbers = all(isinstance(degrees, float) for place in places for degrees in place)
    if are_numbers and all(is_elsewhere(lon, point[0]) or is_elsewhere(lat, point[1]) for lon, lat in places):
        entry.faults["", "geometry"] = "is a point at neither end of the link; correct or clear it"
    return True


def _is_directed(entry: Entry) -> bool:
    return "tx" in entry.cells or "rx" in entry.cells


def is_overridden(entry: Entry, column: str) -> bool:
    """Whether each end to which a column of the whole row applies has a value of its own."""
    is_directed = _is_directed(entry)
    first, second = ("tx", "rx") if is_directed else ("a", "b")
    if column.startswith("far_"):
        ends = [second]
    elif column in _FIRST_END or (is_directed and column in TRANSMITTED):
        ends = [first]
    elif is_directed and column in RECEIVED and "return_frequency_ghz" not in entry.cells[""]:
        ends = [second]
    else:
        ends = [first, second]
    return all(column.removeprefix("far_") in entry.cells.get(end, ()) for end in ends)


def _in_role(role: str, antenna: Cells, frequency_ghz: Any, id_suffix: str = "") -> Cells:
    """An antenna's cells as a site with this role and frequency."""
    cells = {name: value for name, value in antenna.items() if role != "rx" or name not in TRANSMITTED}
    if "id" in cells:
        cells["id"] += id_suffix
    return cells | {"role": role, "frequency_ghz": frequency_ghz}


def _one_antenna(entry: Entry, return_ghz: Any) -> list[EndCells]:
    """The sites of one antenna, which may send on one frequency and receive on another."""
    shared = entry.cells[""]
    if return_ghz is None and len(entry.cells) == 1:
        return [("", shared)]
    by_role = {role: shared | entry.cells.get(role, {}) for role in ("tx", "rx")}
    if return_ghz is not None:
        by_role["rx"]["frequency_ghz"] = return_ghz
    sites = [
        (role, _in_role(role, cells, cells["frequency_ghz"], f"-{role}"))
        for role, cells in by_role.items()
        if "frequency_ghz" in cells
    ]
    return sites or [("", shared)]


def _directed(tx: Cells, rx: Cells, return_ghz: Any, doubts: Counter[str]) -> list[EndCells]:
    """The sites of a link whose ends are called Tx and Rx: two, or four with a way back."""
    if return_ghz is None and tx.get("frequency_ghz") != rx.get("frequency_ghz"):
        doubts["the ends' frequencies differ, so Tx was taken for the way out and Rx for the way back"] += 1
        return_ghz = rx["frequency_ghz"]
        rx["frequency_ghz"] = tx["frequency_ghz"]
    if return_ghz is None:
        return [("tx", tx), ("rx", rx)]
    # The way back has the same equipment, unless its own end says otherwise.
    transmitter = {name: tx[name] for name in TRANSMITTED if name in tx}
    receiver = {name: rx[name] for name in RECEIVED if name in rx}
    return_tx = _in_role("tx", transmitter | rx, return_ghz)
    return_rx = _in_role("rx", receiver | tx, return_ghz)
    if "id" in tx:
        link_id = tx["id"].removesuffix("-tx")
        return_tx["id"] = f"{link_id}-return-tx"
        return_rx["id"] = f"{link_id}-return-rx"
    return [("tx", tx), ("rx", rx), ("rx", return_tx), ("tx", return_rx)]


def _undirected(a: Cells, b: Cells, return_ghz: Any, doubts: Counter[str]) -> list[EndCells]:
    """The sites of a link whose ends are called A and B: two, or four with a second frequency."""
    a_ghz, b_ghz = a.get("frequency_ghz"), b.get("frequency_ghz")
    if return_ghz is not None and a_ghz is not None:
        return [
            ("a", _in_role("rx", a, return_ghz)),
            ("b", _in_role("rx", b, a_ghz)),
            ("a", _in_role("tx", a, a_ghz, "-tx")),
            ("b", _in_role("tx", b, return_ghz, "-tx")),
        ]
    if a_ghz == b_ghz or None in (a_ghz, b_ghz):
        return [("a", a), ("b", b)]
    doubts["the ends' frequencies differ, and which end sends each is not said, so both ends got both"] += 1
    return [
        ("a", a),
        ("b", b),
        ("a", _in_role("both", a, b_ghz, "-return")),
        ("b", _in_role("both", b, a_ghz, "-return")),
    ]


def _two_antennas(entry: Entry, positions: list[Any], *, is_directed: bool) -> tuple[Cells, Cells]:
    """The cells of a link's two ends, each aimed at the other."""
    ends = ("tx", "rx") if is_directed else ("a", "b")
    if entry.cells.keys() - {"", *ends}:
        entry.faults["", "row"] = "names its ends both tx and rx, and a and b; use one pair"
    shared = entry.cells[""]
    only_of_first = _FIRST_END + TRANSMITTED if is_directed else _FIRST_END
    first = {name: value for name, value in shared.items() if not name.startswith("far_")}
    second = {name: value for name, value in first.items() if name not in only_of_first}
    second |= {name.removeprefix("far_"): value for name, value in shared.items() if name.startswith("far_")}
    first |= entry.cells.get(ends[0], {})
    second |= entry.cells.get(ends[1], {})
    for end, cells, position in zip(ends, (first, second), positions, strict=False):
        _place(entry, end, cells, position)
    link_id = row_id(entry.cells)
    for end, cells, other in ((ends[0], first, second), (ends[1], second, first)):
        cells |= {f"far_{name}": other[name] for name in _FAR if name in other}
        if link_id:
            cells["id"] = f"{link_id}-{end}"
        if is_directed:
            cells["role"] = end
            cells |= {name: other[name] for name in _CHANNEL if name in other and name not in cells}
    return first, second


def ends_of(entry: Entry, is_link: bool, doubts: Counter[str]) -> list[EndCells]:
    """The sites that a row describes. What had to be guessed is counted in `doubts`."""
    shared = entry.cells[""]
    positions = _positions(entry)
    if len(positions) == 1 and _point_marks_link(entry, positions[0]):
        positions = []
    if len(positions) == 1:
        _place(entry, "", shared, positions[0])
    return_ghz = None
    for cells in entry.cells.values():
        given_ghz = cells.pop("return_frequency_ghz", None)
        return_ghz = return_ghz or given_ghz or None
    far_end_answers = return_ghz is not None and "far_lat" in shared
    if not far_end_answers:
        if not is_link:
            return _one_antenna(entry, return_ghz)
        if len(positions) == 1 or (len(entry.cells) == 1 and not positions):  # a lone site among links
            return [("", shared)]
    if _is_directed(entry):
        return _directed(*_two_antennas(entry, positions, is_directed=True), return_ghz, doubts)
    return _undirected(*_two_antennas(entry, positions, is_directed=False), return_ghz, doubts)
