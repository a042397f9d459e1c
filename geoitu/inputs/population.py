"""The people inside a shape, from a raster of counts or a layer. A cell or polygon counts by the share inside."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyproj
import shapely
from shapely import MultiPolygon

from geoitu._arrays import Array
from geoitu.errors import InputError, choices_hint, listed, warn
from geoitu.inputs.registers.spellings import decimal_marks, number
from geoitu.stores.files import check_is_file

_COUNT = re.compile(
    r"(tot(al)?|sum)?_?(pop(ulation)?|people|persons|inhabitants|residents)_?(tot(al)?|count)?_?\d*|tot_p\w*", re.I
)
_DENSITY = re.compile(r"dens|(^|[\W_])pd[\W_]|per.?(sq)?.?km|/.?km", re.I)
_WHOLE = 0.99


def _in_system(shape: MultiPolygon, crs: object) -> MultiPolygon:
    transformer = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return shapely.make_valid(shapely.transform(shape, transformer.transform, interleaved=False))


def _shares(parts: Array, shape: MultiPolygon) -> Array:
    """Of each part that lies inside. A point is in or out."""
    shapely.prepare(shape)
    shares, areas = shapely.intersects(shape, parts).astype(float), shapely.area(parts)
    cut = np.flatnonzero((shares > 0) & (areas > 0) & ~shapely.contains_properly(shape, parts))
    pieces = shapely.get_parts(shape)
    own, near = shapely.STRtree(pieces).query(parts[cut], predicate="intersects")
    inside = shapely.area(shapely.intersection(parts[cut][own], pieces[near]))
    shares[cut] = np.bincount(own, inside, len(cut)) / areas[cut]
    return np.asarray(shares)


def _in_raster(path: Path, shape: MultiPolygon) -> float | None:
    import rasterio
    from rasterio.windows import Window

    with rasterio.open(path) as raster:
        to_cells, own = ~raster.transform, _in_system(shape, raster.crs.to_wkt())
        own = shapely.transform(own, lambda x, y: to_cells * (x, y), interleaved=False)
        whole = shapely.box(0, 0, raster.width, raster.height)
        if own.intersection(whole).area < _WHOLE * own.area:
            warn(f"{path}: does not cover a contour, so its people are not counted")
            return None
        left, top, right, bottom = own.intersection(whole).bounds
        window = Window.from_slices((int(top), int(np.ceil(bottom))), (int(left), int(np.ceil(right))))
        counts = raster.read(1, window=window, masked=True).astype(float) * raster.scales[0] + raster.offsets[0]
    if np.ma.masked_invalid(counts).count() == 0:
        warn(f"{path}: has no data anywhere in a contour, so its people are not counted")
        return None
    rows, cols = np.nonzero(np.nan_to_num(counts.filled(0)) > 0)
    x, y = cols + int(left), rows + int(top)
    return float(counts.data[rows, cols] @ _shares(shapely.box(x, y, x + 1, y + 1), own))


def _count(value: object, marks: str) -> float:
    """NaN for what is no count."""
    try:
        count = number(value, marks)
    except ValueError:
        return np.nan
    return count if count >= 0 else np.nan


def _warn_of_unplaced(path: Path, layer: str) -> None:
    """No contour would ever meet them."""
    import pyogrio

    fids, bounds = pyogrio.read_bounds(path, layer=layer)
    if len(odd := fids[~np.isfinite(bounds).all(axis=0)]):
        warn(f"{path}: these features have no position, so their people are not counted: {listed(map(str, odd))}")


def _in_layer(path: Path, layer: str, field: str, crs: str, shape: MultiPolygon) -> float | None:
    import pyogrio

    own = _in_system(shape, crs)
    try:
        frame = pyogrio.read_dataframe(path, layer=layer, columns=[field], bbox=own.bounds, fid_as_index=True)
    except RuntimeError as error:
        raise InputError(f"{path}: has a shape that cannot be read ({error})") from None
    parts = shapely.make_valid(np.asarray(frame.geometry.values))
    # With both marks in play, the text 1.200 is refused, since it may be a thousand times as many.
    counts = frame[field].astype(object).map(partial(_count, marks=decimal_marks(frame[field]) or ".,"))
    if len(odd := frame[field][((shares := _shares(parts, own)) > 0) & counts.isna()]):
        said = "blank" if odd.isna().iloc[0] else repr(str(odd.iloc[0]))
        raise InputError(
            f"{path}: feature {odd.index[0]} lies in a contour, and its {field} is {said}, not a plain count"
        )
    if "Point" not in str(pyogrio.read_info(path, layer=layer)["geometry_type"]):
        covered = float(shares @ np.nan_to_num(shapely.area(parts))) / own.area
        if covered < _WHOLE:
            warn(f"{path}: covers only {covered:.0%} of a contour, and the people of the rest are not counted")
        if not covered:
            return None
    return float(np.nansum(counts.to_numpy(dtype=float) * shares))


def _layer_counter(path: Path, field: str | None) -> Callable[[MultiPolygon], float | None]:
    import pyogrio

    try:
        infos = [pyogrio.read_info(path, layer=name) for name, shape in pyogrio.list_layers(path) if shape]
    except RuntimeError:
        infos = []
    if not infos:
        raise InputError(f"{path}: is neither a raster nor a map layer; save a table of places as a GeoPackage")
    names = [(info, str(name)) for info in infos for name in info["fields"]]
    found = [
        (info, name) for info, name in names if (name.lower() == field.lower() if field else _COUNT.fullmatch(name))
    ]
    if not names:
        raise InputError(f"{path}: has no fields, so no count of people")
    if field and not found:
        raise InputError(f"{path}: has no field {field!r}: {choices_hint(field, [name for _, name in names])}")
    if len({name for _, name in found}) != 1:
        raise InputError(
            f"{path}: name its count of people with `population_field`: {listed(n for _, n in found or names)}"
        )
    if len(found) > 1:
        raise InputError(f"{path}: has several layers with {found[0][1]!r}; save the one to count as a file of its own")
    ((info, name),) = found
    if not info["crs"]:
        raise InputError(f"{path}: declares no coordinate system")
    _warn_of_unplaced(path, info["layer_name"])
    return partial(_in_layer, path, info["layer_name"], name, info["crs"])


def read_population(path: Path | None, field: str | None) -> Callable[[MultiPolygon], float | None]:
    """A function that counts the people in a shape in WGS 84. It gives None where the file cannot tell."""
    import rasterio

    if path is None:
        return lambda shape: None
    check_is_file(path)
    try:
        with rasterio.open(path) as raster:
            said, has_crs = f"{path.name} {raster.units[0]} {raster.descriptions[0]}", bool(raster.crs)
    except (rasterio.errors.RasterioIOError, IndexError):
        counter = _layer_counter(path, field)
    else:
        if not has_crs:
            raise InputError(f"{path}: declares no coordinate system")
        if _DENSITY.search(said):
            raise InputError(f"{path}: looks like a density; give the raster of people in each cell")
        counter = partial(_in_raster, path)
    return lambda shape: 0.0 if shape.is_empty else None if (count := counter(shape)) is None else round(count, 1)
