"""Rows as a GeoDataFrame."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def frame_of(rows: Sequence[Mapping[str, Any]], fields: Mapping[str, type]) -> "GeoDataFrame":
    """A typed frame in EPSG:4326, with all its columns even where there is no row. Each row has a `geometry`."""
    import geopandas

    frame = geopandas.GeoDataFrame({name: [row.get(name) for row in rows] for name in fields})
    frame = frame.astype({name: kind for name, kind in fields.items() if kind is not str})
    return geopandas.GeoDataFrame(frame, geometry=[row["geometry"] for row in rows], crs="EPSG:4326")
