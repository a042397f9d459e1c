"""Zones dissolved by channel, which shows no single receiver."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import shapely

from geoitu.terrain import shapes

FIELDS: dict[str, type] = {"name": str, "low_ghz": float, "high_ghz": float, "terminal": str, "status": str}
FIELDS |= {"receivers": int, "area_km2": float}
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
        for status in ("excluded", "unassessed"):
            parts = [row["geometry"] for row in own if is_sure(row) == (status == "excluded")]
            shape = shapes.valid_multipolygon(shapely.union_all(parts))
            shape = shapes.simplified_outward(shape, simplify_m) if simplify_m else shape
            if not (shape := shapes.valid_multipolygon(shape.difference(excluded))).is_empty:
                excluded, values = shape, (*channel, terminal, status, count_receivers(own), shapes.area_km2(shape))
                yield dict(zip(FIELDS, values, strict=True)) | {"geometry": shapes.for_map(shape)}
