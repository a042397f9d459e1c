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
        """Bands that only touch do not."""
        return bool(row["low_ghz"] < self.high_ghz - 1e-10 and row["high_ghz"] > self.low_ghz + 1e-10)


def is_sure(row: _Row) -> bool:
    """Whether a row of `zones` or `cut_off` excludes its ground, rather than leaving it unassessed."""
    return row["status"] == "excluded" and not row["stale"]


def box_round(lon: float, lat: float, edge_m: float) -> tuple[float, float, float, float]:
    """The SQL function, the GeoPackage query and the web map draw this same box."""
    tall_deg = edge_m / (1000 * KM_PER_DEG)
    wide_deg = tall_deg / math.cos(math.radians(lat))
    return lon - wide_deg, lat - tall_deg, lon + wide_deg, lat + tall_deg


def is_near(row: _Row, lon: float, lat: float) -> bool:
    """Whether a place lies in a row's ground, or within its `edge_m` east, west, north or south."""
    edge_m = row.get("edge_m")
    return bool(
        row["geometry"].intersects(shapely.box(*box_round(lon, lat, edge_m)) if edge_m else shapely.Point(lon, lat))
    )


def count_receivers(rows: Iterable[_Row]) -> int:
    return len({(row["site_id"], row["low_ghz"], row["high_ghz"]) for row in rows})


def own_channels(rows: Iterable[_Row]) -> list[Channel]:
    """One for each band that a receiver has."""
    bands = sorted({(row["low_ghz"], row["high_ghz"]) for row in rows})
    return [Channel(f"{1000 * low:.10g}-{1000 * high:.10g} MHz", low, high) for low, high in bands]


def dissolved(rows: Sequence[_Row], channel: Channel, simplify_m: float | None) -> Iterator[dict[str, Any]]:
    """A row for each terminal and status that has any ground."""
    rows = [row for row in rows if channel.meets(row) and not row.get("excess_db")]
    for terminal in sorted({row["terminal"] for row in rows}):
        own, excluded = [row for row in rows if row["terminal"] == terminal], shapely.MultiPolygon()
        edge_m = max(row.get("edge_m") or 0.0 for row in own)
        for status in ("excluded", "unassessed"):
            parts = [row["geometry"] for row in own if is_sure(row) == (status == "excluded")]
            shape = shapes.valid_multipolygon(shapely.union_all(parts))
            shape = shapes.simplified_outward(shape, simplify_m) if simplify_m else shape
            if not (shape := shapes.valid_multipolygon(shape.difference(excluded))).is_empty:
                excluded, values = shape, (*channel, terminal, status, count_receivers(own), shapes.area_km2(shape))
                yield dict(zip(FIELDS, (*values, edge_m), strict=True)) | {"geometry": shapes.for_map(shape)}
