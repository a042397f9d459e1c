"""The people inside a shape, from a raster of counts or a layer. A cell or polygon counts by the share inside."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyproj
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array
from geoitu.errors import InputError, choices_hint, listed, warn
from geoitu.inputs.kinds import check_table_source
from geoitu.inputs.registers.spellings import decimal_marks, number
from geoitu.options.option import FRAME_LABEL, TableSource, is_frame
from geoitu.stores.files import check_is_file

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

# Counts the people in a shape in WGS 84. It gives None where its source cannot tell.
PeopleCounter = Callable[[MultiPolygon], float | None]

_COUNT = re.compile(
    r"(tot(al)?|sum)?_?(pop(ulation)?|people|persons|inhabitants|residents)_?(tot(al)?|count)?_?\d*|tot_p\w*", re.I
)
_DENSITY = re.compile(r"dens|(^|[\W_])pd[\W_]|per.?(sq)?.?km|/.?km", re.I)
# A source that covers this share of a contour covers all of it.
_WHOLE = 0.99


def _in_system(shape: MultiPolygon, crs: object) -> MultiPolygon:
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return shapely.make_valid(shapely.transform(shape, transformer.transform, interleaved=False))


def _shares(parts: Array, shape: MultiPolygon) -> Array:
    """The share of each part that lies inside the shape. A point is in or out."""
    shapely.prepare(shape)
    shares = shapely.intersects(shape, parts).astype(float)
    areas = shapely.area(parts)
    cut = np.flatnonzero((shares > 0) & (areas > 0) & ~shapely.contains_properly(shape, parts))
    pieces = shapely.get_parts(shape)
    part_of_pair, piece_of_pair = shapely.STRtree(pieces).query(parts[cut], predicate="intersects")
    inside = shapely.area(shapely.intersection(parts[cut][part_of_pair], pieces[piece_of_pair]))
    shares[cut] = np.bincount(part_of_pair, inside, len(cut)) / areas[cut]
    return np.asarray(shares)


def _in_raster(path: Path, shape: MultiPolygon) -> float | None:
    import rasterio
    from rasterio.windows import Window

    with rasterio.open(path) as raster:
        to_cells = ~raster.transform
        outline = _in_system(shape, raster.crs.to_wkt())
        outline = shapely.transform(outline, lambda x, y: to_cells * (x, y), interleaved=False)
        whole = shapely.box(0, 0, raster.width, raster.height)
        if outline.intersection(whole).area < _WHOLE * outline.area:
            warn(f"{path}: does not cover a contour, so its people are not counted")
            return None
        left, top, right, bottom = outline.intersection(whole).bounds
        window = Window.from_slices((int(top), int(np.ceil(bottom))), (int(left), int(np.ceil(right))))
        counts = raster.read(1, window=window, masked=True).astype(float) * raster.scales[0] + raster.offsets[0]
    if np.ma.masked_invalid(counts).count() == 0:
        warn(f"{path}: has no data anywhere in a contour, so its people are not counted")
        return None
    rows, cols = np.nonzero(np.nan_to_num(counts.filled(0)) > 0)
    x, y = cols + int(left), rows + int(top)
    return float(counts.data[rows, cols] @ _shares(shapely.box(x, y, x + 1, y + 1), outline))


def _count(value: object, marks: str) -> float:
    """NaN for what is no count."""
    try:
        count = number(value, marks)
    except ValueError:
        return np.nan
    return count if count >= 0 else np.nan


def _warn_of_unplaced(label: object, ids: Array, bounds: Array) -> None:
    """`bounds` has a column for each feature. No contour would ever meet one that has none."""
    if len(unplaced := ids[~np.isfinite(bounds).all(axis=0)]):
        warn(f"{label}: these features have no position, so their people are not counted: {listed(map(str, unplaced))}")


def _in_features(
    label: object, features: "GeoDataFrame", field: str, outline: MultiPolygon, *, are_points: bool
) -> float | None:
    """The people inside an outline that is in the features' own coordinate system."""
    parts = shapely.make_valid(np.asarray(features.geometry.values))
    shares = _shares(parts, outline)
    # With both marks in play, the text 1.200 is refused, since it may be a thousand times as many.
    counts = features[field].astype(object).map(partial(_count, marks=decimal_marks(features[field]) or ".,"))
    if len(unreadable := features[field][(shares > 0) & counts.isna()]):
        value = "blank" if unreadable.isna().iloc[0] else repr(str(unreadable.iloc[0]))
        raise InputError(
            f"{label}: feature {unreadable.index[0]} lies in a contour, and its {field} is {value}, not a plain count"
        )
    if not are_points:
        covered = float(shares @ np.nan_to_num(shapely.area(parts))) / outline.area
        if covered < _WHOLE:
            warn(f"{label}: covers only {covered:.0%} of a contour, and the people of the rest are not counted")
        if not covered:
            return None
    return float(np.nansum(counts.to_numpy(dtype=float) * shares))


def _count_field(label: object, names: list[str], field: str | None) -> str:
    """The one of `names` that counts people: `field`, or else the one that looks like it."""
    if not names:
        raise InputError(f"{label}: has no fields, so no count of people")
    matches = [name for name in names if (name.lower() == field.lower() if field else _COUNT.fullmatch(name))]
    if field and not matches:
        raise InputError(f"{label}: has no field {field!r}: {choices_hint(field, names)}")
    if len(set(matches)) != 1:
        raise InputError(f"{label}: name its count of people with `population_field`: {listed(matches or names)}")
    return matches[0]


def _layer_counter(path: Path, field: str | None) -> PeopleCounter:
    import pyogrio

    try:
        layers = [pyogrio.read_info(path, layer=name) for name, shape in pyogrio.list_layers(path) if shape]
    except RuntimeError:
        layers = []
    if not layers:
        raise InputError(f"{path}: is neither a raster nor a map layer; save a table of places as a GeoPackage")
    name = _count_field(path, [str(name) for layer in layers for name in layer["fields"]], field)
    layer, *others = (layer for layer in layers if name in layer["fields"])
    if others:
        raise InputError(f"{path}: has several layers with {name!r}; save the one to count as a file of its own")
    if not layer["crs"]:
        raise InputError(f"{path}: declares no coordinate system")
    _warn_of_unplaced(path, *pyogrio.read_bounds(path, layer=layer["layer_name"]))

    def count(shape: MultiPolygon) -> float | None:
        outline = _in_system(shape, layer["crs"])
        try:
            features = pyogrio.read_dataframe(
                path, layer=layer["layer_name"], columns=[name], bbox=outline.bounds, fid_as_index=True
            )
        except RuntimeError as error:
            raise InputError(f"{path}: has a shape that cannot be read ({error})") from None
        return _in_features(path, features, name, outline, are_points="Point" in str(layer["geometry_type"]))

    return count


def _with_shapes(frame: "DataFrame") -> "GeoDataFrame":
    """A frame without a geometry is placed by its latitudes and longitudes."""
    import geopandas

    from geoitu.inputs.points import read_points

    if getattr(frame, "active_geometry_name", None) is not None:
        if frame.crs is None:
            raise InputError(f"{FRAME_LABEL}: its shapes have no coordinate system; use set_crs")
        return frame
    frame = frame.dropna(how="all")
    return geopandas.GeoDataFrame(frame, geometry=shapely.points(read_points(frame)), crs="EPSG:4326")


def _frame_counter(frame: "DataFrame", field: str | None) -> PeopleCounter:
    features = _with_shapes(frame).rename(columns=str)
    name = _count_field(FRAME_LABEL, list(features.columns.drop(features.geometry.name)), field)
    shapes = np.asarray(features.geometry.values)
    _warn_of_unplaced(FRAME_LABEL, np.asarray(features.index), shapely.bounds(shapes).T)
    are_points = shapely.get_dimensions(shapes).max(initial=-1) == 0
    tree = shapely.STRtree(shapes)

    def count(shape: MultiPolygon) -> float | None:
        outline = _in_system(shape, features.crs)
        nearby = features.iloc[np.sort(tree.query(outline))]
        return _in_features(FRAME_LABEL, nearby, name, outline, are_points=are_points)

    return count


def _file_counter(path: Path, field: str | None) -> PeopleCounter:
    import rasterio

    check_is_file(path)
    try:
        with rasterio.open(path) as raster:
            description = f"{path.name} {raster.units[0]} {raster.descriptions[0]}"
            has_crs = bool(raster.crs)
    except (rasterio.errors.RasterioIOError, IndexError):
        return _layer_counter(path, field)
    if not has_crs:
        raise InputError(f"{path}: declares no coordinate system")
    if _DENSITY.search(description):
        raise InputError(f"{path}: looks like a density; give the raster of people in each cell")
    return partial(_in_raster, path)


def read_population(source: "TableSource | None", field: str | None) -> PeopleCounter:
    """A function that counts the people in a shape, from a raster, a layer or a data frame."""
    if source is None:
        return lambda shape: None
    check_table_source(source, "`population`")
    counter = _frame_counter(source, field) if is_frame(source) else _file_counter(Path(source), field)

    def rounded_count(shape: MultiPolygon) -> float | None:
        if shape.is_empty:
            return 0.0
        people = counter(shape)
        return None if people is None else round(people, 1)

    return rounded_count
