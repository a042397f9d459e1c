"""The antennas and frequencies that a row describes."""

from collections import Counter
from typing import Any

from geoitu.inputs.registers.headers import RECEIVED, TRANSMITTED
from geoitu.inputs.registers.positions import is_elsewhere
from geoitu.inputs.registers.records import Entry
from geoitu.stations.validation import Cells

_FAR = ("lat", "lon", "antenna_height_m", "ground_elevation_m")
# Said of a whole link, these can be true only of the end at which it starts.
_FIRST_END = ("lat", "lon", "azimuth_deg", "elevation_deg", "ground_elevation_m")
_CHANNEL = ("frequency_ghz", "bandwidth_mhz", "widest_bandwidth_mhz")


def _place(entry: Entry, end: str, cells: Cells, position: tuple[float, ...]) -> None:
    for name, value in zip(("lon", "lat"), position, strict=False):
        given = cells.setdefault(name, value)
        if isinstance(given, float) and is_elsewhere(given, value):
            entry.faults[end, name] = f"differs from the geometry, which lies at {value:.6f}; correct or clear it"


def _positions(entry: Entry) -> list[Any]:
    if (shape := entry.shape) is None:
        return []
    # A line may come with a point for its label.
    parts = getattr(shape, "geoms", [shape])
    if len(parts := [part for part in parts if part.geom_type != "Point"] or parts) == 1:
        shape = parts[0]
    if shape.geom_type == "Point" or (shape.geom_type == "LineString" and len(shape.coords) == 2):
        return list(shape.coords)
    entry.faults["", "geometry"] = f"must be one point, or one line of two points, not this {shape.geom_type}"
    return []


def _as(role: str, cells: Cells, frequency_ghz: Any, suffix: str) -> Cells:
    """An antenna's cells for one direction."""
    own = {name: value for name, value in cells.items() if role != "rx" or name not in TRANSMITTED}
    own |= {"id": cells["id"] + suffix} if "id" in cells else {}
    return own | {"role": role, "frequency_ghz": frequency_ghz}


def _station(entry: Entry, back_ghz: Any) -> list[tuple[str, Cells]]:
    """One antenna, which may send on one frequency and receive on another."""
    shared = entry.cells[""]
    if back_ghz is None and len(entry.cells) == 1:
        return [("", shared)]
    sides = {role: shared | entry.cells.get(role, {}) for role in ("tx", "rx")}
    sides["rx"] |= {} if back_ghz is None else {"frequency_ghz": back_ghz}
    found = [
        (role, _as(role, own, own["frequency_ghz"], f"-{role}"))
        for role, own in sides.items()
        if "frequency_ghz" in own
    ]
    return found or [("", shared)]


def _directed(tx: Cells, rx: Cells, back_ghz: Any, doubts: Counter[str]) -> list[tuple[str, Cells]]:
    if back_ghz is None and tx.get("frequency_ghz") != rx.get("frequency_ghz"):
        doubts["the ends' frequencies differ, so Tx was taken for the way out and Rx for the way back"] += 1
        back_ghz, rx["frequency_ghz"] = rx["frequency_ghz"], tx["frequency_ghz"]
    if back_ghz is None:
        return [("tx", tx), ("rx", rx)]
    # The way back has the same equipment, unless its own end says otherwise.
    sent, heard = (
        {name: cells[name] for name in names if name in cells} for cells, names in ((tx, TRANSMITTED), (rx, RECEIVED))
    )
    back_tx, back_rx = _as("tx", sent | rx, back_ghz, ""), _as("rx", heard | tx, back_ghz, "")
    for cells in (back_tx, back_rx) if "id" in tx else ():
        cells["id"] = f"{cells['id'][:-3]}-return-{cells['role']}"
    return [("tx", tx), ("rx", rx), ("rx", back_tx), ("tx", back_rx)]


def _undirected(a: Cells, b: Cells, back_ghz: Any, doubts: Counter[str]) -> list[tuple[str, Cells]]:
    ours_ghz, theirs_ghz = a.get("frequency_ghz"), b.get("frequency_ghz")
    if back_ghz is not None and ours_ghz is not None:
        heard = [("a", _as("rx", a, back_ghz, "")), ("b", _as("rx", b, ours_ghz, ""))]
        return [*heard, ("a", _as("tx", a, ours_ghz, "-tx")), ("b", _as("tx", b, back_ghz, "-tx"))]
    if ours_ghz == theirs_ghz or None in (ours_ghz, theirs_ghz):
        return [("a", a), ("b", b)]
    doubts["the ends' frequencies differ, and which end sends each is not said, so both ends got both"] += 1
    return [
        ("a", a),
        ("b", b),
        ("a", _as("both", a, theirs_ghz, "-return")),
        ("b", _as("both", b, ours_ghz, "-return")),
    ]


def ends_of(entry: Entry, is_link: bool, doubts: Counter[str]) -> list[tuple[str, Cells]]:
    """Each site's cells, after the end of the row that they come from: "" for a row that has no ends."""
    shared, positions = entry.cells[""], _positions(entry)
    if len(positions) == 1:
        _place(entry, "", shared, positions[0])
    back_ghz = next(filter(None, [cells.pop("return_frequency_ghz", None) for cells in entry.cells.values()]), None)
    has_both_ways = back_ghz is not None and "far_lat" in shared
    if not is_link and not has_both_ways:
        return _station(entry, back_ghz)
    if not has_both_ways and (len(positions) == 1 or (len(entry.cells) == 1 and not positions)):
        return [("", shared)]
    is_directed = "tx" in entry.cells or "rx" in entry.cells
    names = ("tx", "rx") if is_directed else ("a", "b")
    if entry.cells.keys() - {"", *names}:
        entry.faults["", "row"] = "names its ends both tx and rx, and a and b; use one pair"
    dropped = _FIRST_END + TRANSMITTED if is_directed else _FIRST_END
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
    return (_directed if is_directed else _undirected)(first, second, back_ghz, doubts)
