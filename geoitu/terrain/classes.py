"""Rasters whose pixels are codes: the nearest counts, and none is interpolated."""

import threading
from collections import OrderedDict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError
from rasterio.windows import Window

from geoitu._arrays import Array
from geoitu.errors import TerrainError
from geoitu.terrain import kernels
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.raster import GDAL_OPTIONS, Raster, apply_affine, from_wgs84, to_wgs84

NO_CODE = -1
_BITS = 9  # a chunk is 2⁹ cells a side
_KEPT_CHUNKS = 192
_SURVEY_CELLS = 512
_ENDINGS = (".tif", ".tiff", ".vrt", ".img")


def _codes(values: np.ma.MaskedArray[Any, Any]) -> Array:
    return np.where(
        np.ma.getmaskarray(values) | np.isnan(values.data), NO_CODE, values.data.astype(np.float32).round()
    ).astype(np.int16)


def _described(path: Path) -> Raster:
    try:
        with rasterio.open(path) as dataset:
            if not dataset.crs or dataset.transform.is_identity:
                raise TerrainError(f"{path}: has no position on the Earth, or no coordinate system")
            if dataset.count > 1:
                raise TerrainError(f"{path}: is a picture of {dataset.count} bands; give the raster of class codes")
            grid = dataset.crs.to_wkt(), dataset.transform, dataset.width, dataset.height
    except RasterioError as error:
        raise TerrainError(f"{path}: cannot be read as a raster ({error})") from None
    return Raster(path.name, str(path.absolute()), (path.absolute(),), *grid, 1.0, 0.0, True)


class ClassRaster:
    """A file, or a folder of tiles. Only the chunks that are asked for are read."""

    def __init__(self, path: Path) -> None:
        if not path.exists():
            raise TerrainError(f"{path}: no such file")
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in _ENDINGS) if path.is_dir() else [path]
        if not files:
            raise TerrainError(f"{path}: holds no raster")
        self.name = str(path)
        self.rasters = [_described(file) for file in files]
        self._start_cache()

    def _start_cache(self) -> None:
        self._chunks: OrderedDict[tuple[str, int], Array] = OrderedDict()
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "rasters": self.rasters}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start_cache()

    def _read(self, raster: Raster, **how: Any) -> Array:
        try:
            with rasterio.Env(**GDAL_OPTIONS), rasterio.open(raster.uri) as dataset:
                return _codes(dataset.read(1, masked=True, **how))
        except RasterioError as error:
            raise TerrainError(f"{raster.uri}: cannot be read ({error.__cause__ or error})") from None

    @cached_property
    def survey(self) -> tuple[Array, Array, Array]:
        """The longitudes, latitudes and codes of a thin sample of the first raster."""
        raster = self.rasters[0]
        shape = min(raster.height, _SURVEY_CELLS), min(raster.width, _SURVEY_CELLS)
        rows, cols = (np.indices(shape).reshape(2, -1) + 0.5) * [[raster.height / shape[0]], [raster.width / shape[1]]]
        return *to_wgs84(raster.transform, raster.crs_wkt, cols, rows), self._read(raster, out_shape=shape).ravel()

    def _chunk(self, raster: Raster, number: int) -> Array:
        """The codes in a chunk. Chunks are numbered row by row."""
        with self._lock:
            key = raster.uri, number
            if key not in self._chunks:
                top, left = (place << _BITS for place in divmod(number, (raster.width >> _BITS) + 1))
                size = min(1 << _BITS, raster.width - left), min(1 << _BITS, raster.height - top)
                self._chunks[key] = self._read(raster, window=Window(left, top, *size))
                if len(self._chunks) > _KEPT_CHUNKS:
                    self._chunks.popitem(last=False)
            self._chunks.move_to_end(key)
            return self._chunks[key]

    def _fill(self, raster: Raster, cols: Array, rows: Array, codes: Array) -> None:
        """Replace each NO_CODE in `codes` by the raster's code at that column and row, if it has one."""
        inside = (cols >= 0) & (cols < raster.width) & (rows >= 0) & (rows < raster.height)
        places = np.flatnonzero(inside & (codes == NO_CODE))
        cols, rows = cols[places].astype(np.int32), rows[places].astype(np.int32)
        numbers = (rows >> _BITS) * ((raster.width >> _BITS) + 1) + (cols >> _BITS)
        if not len(places):
            return
        order = np.argsort(numbers, kind="stable")
        within_chunk = (1 << _BITS) - 1
        for points in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            chunk = self._chunk(raster, int(numbers[points[0]]))
            codes[places[points]] = chunk[rows[points] & within_chunk, cols[points] & within_chunk]

    def codes(self, lons: Array, lats: Array, positions: Array, counts: Array) -> Array:
        """The codes along paths, or NO_CODE. The arguments are as in `PixelPaths`, with knots in degrees."""
        codes = np.full(len(lons) * len(positions), NO_CODE, dtype=np.int16)
        for raster in self.rasters:
            transformer, turn = from_wgs84(raster.crs_wkt)
            x, y = transformer.transform(lons, lats) if transformer else (lons, lats)
            middle_x = raster.transform.c + raster.transform.a * raster.width / 2
            inverse = ~raster.transform
            # A raster of the whole world has a seam, which a path may cross.
            shifts = (0, -turn, turn) if turn == 360 else (0,)
            for shift in shifts:
                shifted_x = x + shift + (near_lon(x[:, :1], middle_x) - x[:, :1] if turn == 360 else 0)
                cols, rows = apply_affine(inverse, shifted_x, y)
                if cols.max() >= 0 and rows.max() >= 0 and cols.min() < raster.width and rows.min() < raster.height:
                    cols, rows = (kernels.between_knots(knots, positions, counts).ravel() for knots in (cols, rows))
                    self._fill(raster, cols, rows, codes)
        return codes.reshape(len(lons), len(positions))

    def codes_at(self, lons: Array, lats: Array) -> Array:
        """The codes at single positions, each taken as a path of no length."""
        knot_lons, knot_lats = (np.repeat(np.reshape(values, (-1, 1)), 2, axis=1) for values in (lons, lats))
        return self.codes(knot_lons, knot_lats, np.zeros(1), np.ones(lons.size, dtype=int)).reshape(lons.shape)
