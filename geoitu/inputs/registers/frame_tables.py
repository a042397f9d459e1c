"""The rows and shapes of a DataFrame or a GeoDataFrame. Rows count from 1, as a layer's do."""

from collections.abc import Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.errors import InputError, listed, warn
from geoitu.inputs.registers.headers import Vocabulary
from geoitu.inputs.registers.mapping import Layout
from geoitu.inputs.registers.positions import POSITION_COLUMNS, is_elsewhere
from geoitu.inputs.registers.tables import FRAME_FORMAT, MOST_ROWS, Numbered, Table, too_large
from geoitu.options.option import FRAME_LABEL
from geoitu.stations.filled_in import FILLED_IN

if TYPE_CHECKING:
    from geopandas import GeoSeries
    from pandas import DataFrame, Series

_ROWS_AT_A_TIME = 20_000


def _cell(value: Any) -> Any:
    """A number or text, as a file would give it."""
    if isinstance(value, np.number | np.bool_):
        return value.item()
    if isinstance(value, Decimal):
        return float(value)
    return value if isinstance(value, int | float) else str(value).strip()


def _cells(column: "Series") -> list[Any]:
    convert = str if column.name == "id" else _cell
    return ["" if is_blank else convert(value) for value, is_blank in zip(column, column.isna(), strict=True)]


def with_index_as_columns(frame: "DataFrame") -> "DataFrame":
    """The frame with each named level of its index as a column, unless it has a column of that name."""
    levels = {name: level for level, name in enumerate(frame.index.names) if name is not None and name not in frame}
    if not levels:
        return frame
    frame = frame.copy(deep=False)
    for place, (name, level) in enumerate(levels.items()):
        frame.insert(place, name, frame.index.get_level_values(level))
    return frame


def _without_shapes_and_stamps(frame: "DataFrame") -> "DataFrame":
    """The columns that are cells of the table."""
    left_out = ["geometry", "pattern_table"]
    if FILLED_IN in frame:  # geoitu wrote it
        left_out += ["run_id", "fingerprint"]
    return frame.loc[:, [name not in left_out and kind.name != "geometry" for name, kind in frame.dtypes.items()]]


def _headers_of(frame: "DataFrame", column: str, vocabulary: Vocabulary) -> list[str]:
    """The headers that give this column for a whole row, our own name first."""
    meanings = {name: vocabulary.meaning(name) for name in frame.columns if isinstance(name, str)}
    headers = [name for name, meaning in meanings.items() if meaning and meaning.column == column and not meaning.end]
    return sorted(headers, key=lambda name: name != column)


def _degrees(frame: "DataFrame", column: str, vocabulary: Vocabulary) -> Array:
    """The column `lat` or `lon` under any header. NaN where a cell is no plain number, or is one of several parts."""
    import pandas

    headers = _headers_of(frame, column, vocabulary)
    if len(headers) != 1 and headers.count(column) != 1:
        return np.full(len(frame), np.nan)
    return np.asarray(pandas.to_numeric(frame[headers[0]], errors="coerce").astype(float))


def _warn_of_rows(frame: "DataFrame", is_affected: Array, message: str) -> None:
    if not is_affected.any():
        return
    rows = [f"row {place + 1}" for place in np.flatnonzero(is_affected)]
    if list(frame.columns).count("id") == 1:
        rows = [f"{row} ({str(name)!r})" for row, name in zip(rows, frame["id"][is_affected], strict=True)]
    warn(f"{FRAME_LABEL}: in {listed(rows, 5)}, {message}")


def _has_position_columns(frame: "DataFrame", vocabulary: Vocabulary, layout: Layout) -> bool:
    meanings = (vocabulary.meaning(str(name)) for name in (*frame.columns, *layout.columns))
    return any(meaning and meaning.column in POSITION_COLUMNS for meaning in meanings)


def _is_in_degrees(geometry: "GeoSeries") -> bool:
    return bool((np.abs(geometry.total_bounds) <= (360, 90, 360, 90)).all())


def _shapes(frame: "DataFrame", vocabulary: Vocabulary, layout: Layout) -> dict[int, shapely.Geometry]:
    """By row, the shapes that give positions, in WGS 84. Warns where `lat` and `lon` say otherwise.

    A site or a station stands at its columns `lat` and `lon`, if it has them. Anything else stands at its shape.
    """
    if getattr(frame, "active_geometry_name", None) not in list(frame.columns) or "lat" not in vocabulary.columns:
        return {}
    geometry = frame.geometry
    has_shape = ~np.asarray(shapely.is_missing(geometry.values) | shapely.is_empty(geometry.values))
    if not has_shape.any():
        return {}
    crs = geometry.crs or layout.crs
    if crs is None and not _has_position_columns(frame, vocabulary, layout):
        raise InputError(f"{FRAME_LABEL}: its shapes have no coordinate system; use set_crs, or give it with `crs`")
    if crs is None and not _is_in_degrees(geometry):
        warn(f"{FRAME_LABEL}: its shapes have no coordinate system, so its columns were used for the positions")
        return {}
    shapes = np.asarray(geometry.set_crs(crs or "EPSG:4326").to_crs("EPSG:4326").values)

    lon, lat = _degrees(frame, "lon", vocabulary), _degrees(frame, "lat", vocabulary)
    is_point = has_shape & (shapely.get_type_id(shapes) == shapely.GeometryType.POINT)
    points = shapes.copy()
    points[~is_point] = None
    disagrees = is_elsewhere(lon, shapely.get_x(points)) | is_elsewhere(lat, shapely.get_y(points))

    uses_columns = np.full(len(frame), crs is None)
    if "frequency_ghz" in vocabulary.columns and "lat" in frame:
        uses_columns |= np.asarray(frame[["lat"]].notna().any(axis=1))
    moved = "the geometry and `lat` and `lon` disagree"
    _warn_of_rows(
        frame,
        disagrees & uses_columns,
        f"{moved}, and `lat` and `lon` were used. To use the geometry, drop those columns",
    )
    _warn_of_rows(frame, disagrees & ~uses_columns, f"{moved}, and the geometry was used")
    _warn_of_rows(
        frame,
        has_shape & ~is_point & uses_columns,
        "the geometry is no point, and `lat` and `lon` were used. To read a line as a link, drop those columns",
    )
    return {int(place) + 1: shapes[place] for place in np.flatnonzero(has_shape & ~uses_columns)}


def frame_table(frame: "DataFrame", vocabulary: Vocabulary, layout: Layout) -> Table:
    if layout.layer is not None:
        raise InputError(f"{FRAME_LABEL}: has no sheet or layer {layout.layer!r}")
    if len(frame) > MOST_ROWS:
        raise too_large(FRAME_LABEL)
    frame = with_index_as_columns(frame)
    shapes = _shapes(frame, vocabulary, layout)
    attributes = _without_shapes_and_stamps(frame)

    def rows() -> Iterator[Numbered]:
        yield 0, [str(name) for name in attributes.columns]
        for start in range(0, len(attributes), _ROWS_AT_A_TIME):
            part = attributes.iloc[start : start + _ROWS_AT_A_TIME]
            columns = [_cells(column) for _, column in part.items()]
            for place in range(len(part)):
                number = start + place + 1
                cells = [column[place] for column in columns]
                if number in shapes or cells.count("") < len(cells):
                    yield number, cells

    return Table(FRAME_LABEL, FRAME_FORMAT, rows, len(frame) + 1, shapes)
