"""Rows as a GeoDataFrame."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

# pandas' types that can hold a missing value
_WITH_BLANKS = {int: "Int64", bool: "boolean", float: "float64"}


def frame_of(
    rows: Sequence[Mapping[str, Any]], fields: Mapping[str, type], *, has_shapes: bool = True
) -> "GeoDataFrame":
    """A typed frame with all its columns, even where there is no row. A row's `geometry` is in EPSG:4326."""
    import geopandas
    import pandas

    frame = pandas.DataFrame({name: [row.get(name) for row in rows] for name in fields})
    for name, kind in fields.items():
        if kind is not str:
            frame[name] = frame[name].astype(_WITH_BLANKS[kind] if frame[name].isna().any() else kind)
    if not has_shapes:
        return frame
    return geopandas.GeoDataFrame(frame, geometry=[row["geometry"] for row in rows], crs="EPSG:4326")
