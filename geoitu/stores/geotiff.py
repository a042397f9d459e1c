"""Grids of results as GeoTIFF."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from affine import Affine
from rasterio.io import MemoryFile

from geoitu._arrays import Array
from geoitu.stores.files import check_replaceable, check_writable, replacing

ENDINGS = (".tif", ".tiff")


def check_geotiff(path: Path, overwrite: bool) -> None:
    """Refuse a name that is not a GeoTIFF's, that cannot be written, or that exists without `overwrite`."""
    check_writable(path, ENDINGS)
    check_replaceable(path, overwrite=overwrite)


def grid_transform(bounds_deg: tuple[float, float, float, float], shape: tuple[int, ...]) -> Affine:
    """From column and row to longitude and latitude, for a grid of `shape` whose first row is its northern one."""
    west, south, east, north = bounds_deg
    rows, columns = shape[:2]
    return Affine((east - west) / columns, 0, west, 0, (south - north) / rows, north)


def write_geotiff(path: Path, bands: Mapping[str, Array], transform: Affine, tags: Mapping[str, str]) -> None:
    """Write named float bands in WGS 84, with NaN for no data."""
    height, width = next(iter(bands.values())).shape
    layout = {"driver": "GTiff", "dtype": "float32", "nodata": np.nan, "compress": "deflate", "zlevel": 1}
    grid = {"width": width, "height": height, "crs": "EPSG:4326", "transform": transform}
    # Built in memory, because GDAL can miss a full disk when it closes a file.
    with MemoryFile() as memory:
        with memory.open(count=len(bands), **grid, **layout) as out:
            for index, (name, values) in enumerate(bands.items(), 1):
                out.write(values.astype(np.float32), index)
                out.set_band_description(index, name)
            out.update_tags(**tags)
        with replacing(path) as scratch:
            scratch.write_bytes(memory.getbuffer())
