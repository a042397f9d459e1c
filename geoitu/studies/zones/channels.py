"""Zones dissolved by channel, which shows no single receiver."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import shapely

from geoitu.terrain import shapes
from geoitu.terrain.geodesy import KM_PER_DEG

FIELDS: dict[str, type] = {"name": str, "low_ghz": float, "high_ghz": float, "terminal": str, "status": str}
FIELDS |= {"receivers": int, "area_km2": float, "edge_m": float}
WIDEST_EDGE_M = 100.0
_Row = Mapping[str, Any]


class Channel(NamedTuple):
    name: str
    low_ghz: float
    high_ghz: float

    def meets(self, row: _Row) -> bool:
        """Whether it overlaps a row's band. Bands that only touch do not, and an edge left blank may lie anywhere."""
        low_ghz, high_ghz = row.get("low_ghz") or 0.0, row.get("high_ghz") or math.inf
        return bool(low_ghz < self.high_ghz - 1e-10 and high_ghz > self.low_ghz + 1e-10)


def is_sure(row: _Row) -> bool:
    """Whether a row of `zones` or `cut_off` excludes its ground, rather than leaving it unassessed."""
    has_blanks = any(row.get(name) is None for name in ("terminal", "stale", "low_ghz", "high_ghz"))
    return not has_blanks and row.get("status") == "excluded" and not row["stale"]


def box_round(lon: float, lat: float, edge_m: float) -> tuple[float, float, float, float]:
    """The SQL function, the GeoPackage query and the web map draw this same box."""
    tall_deg = edge_m / (1000 * KM_PER_DEG)
    wide_deg = tall_deg / math.cos(math.radians(lat))
    return lon - wide_deg, lat - tall_deg, lon + wide_deg, lat + tall_deg


def is_near(row: _Row, lon: float, lat: float) -> bool:
    """Whether a place lies in a row's ground, or within its `edge_m` east, west, north or south."""
    edge_m = row.get("edge_m")
    place = shapely.box(*box_round(lon, lat, edge_m)) if edge_m else shapely.Point(lon, lat)
    return bool(shapely.intersects(row.get("geometry"), place))


def count_receivers(rows: Iterable[_Row]) -> int:
    return len({(row.get("register_name") or "", row["site_id"]) for row in rows if row.get("site_id") is not None})


def own_channels(rows: Iterable[_Row]) -> list[Channel]:
    """One for each band that a receiver has."""
    bands = sorted({(row["low_ghz"], row["high_ghz"]) for row in rows if row.get("low_ghz") and row.get("high_ghz")})
    return [Channel(f"{1000 * low:.10g}-{1000 * high:.10g} MHz", low, high) for low, high in bands]


def _union(rows: Iterable[_Row], simplify_m: float | None) -> shapely.MultiPolygon:
    shape = shapes.valid_multipolygon(shapely.union_all([row.get("geometry") for row in rows]))
    return shapes.simplified_outward(shape, simplify_m) if simplify_m else shape


def dissolved(
    rows: Sequence[_Row], channel: Channel, terminals: Iterable[str], simplify_m: float | None
) -> Iterator[dict[str, Any]]:
    """A row for each terminal and status that has any ground. A row that names no terminal counts for each."""
    on_channel = [row for row in rows if channel.meets(row) and not (row.get("excess_db") and is_sure(row))]
    for terminal in terminals:
        terminal_rows = [row for row in on_channel if row.get("terminal") in (terminal, None)]
        excluded = _union(filter(is_sure, terminal_rows), simplify_m)
        doubtful = _union((row for row in terminal_rows if not is_sure(row)), simplify_m)
        unassessed = shapes.valid_multipolygon(doubtful.difference(excluded))
        edge_m = max((row.get("edge_m") or 0.0 for row in terminal_rows), default=0.0)
        for status, shape in (("excluded", excluded), ("unassessed", unassessed)):
            if not shape.is_empty:
                values = *channel, terminal, status, count_receivers(terminal_rows), shapes.area_km2(shape), edge_m
                yield dict(zip(FIELDS, values, strict=True)) | {"geometry": shapes.for_map(shape)}
