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
_BITS, _KEPT_CHUNKS, _SURVEY_CELLS = 9, 192, 512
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
        self.name, self.rasters = str(path), [_described(file) for file in files]
        self._start()

    def _start(self) -> None:
        self._chunks: OrderedDict[tuple[str, int], Array] = OrderedDict()
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "rasters": self.rasters}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start()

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
        with self._lock:
            if (key := (raster.uri, number)) not in self._chunks:
                top, left = (place << _BITS for place in divmod(number, (raster.width >> _BITS) + 1))
                size = min(1 << _BITS, raster.width - left), min(1 << _BITS, raster.height - top)
                self._chunks[key] = self._read(raster, window=Window(left, top, *size))
                if len(self._chunks) > _KEPT_CHUNKS:
                    self._chunks.popitem(last=False)
            self._chunks.move_to_end(key)
            return self._chunks[key]

    def _fill(self, raster: Raster, cols: Array, rows: Array, codes: Array) -> None:
        inside = (cols >= 0) & (cols < raster.width) & (rows >= 0) & (rows < raster.height)
        places = np.flatnonzero(inside & (codes == NO_CODE))
        cols, rows = cols[places].astype(np.int32), rows[places].astype(np.int32)
        numbers = (rows >> _BITS) * ((raster.width >> _BITS) + 1) + (cols >> _BITS)
        order, last = np.argsort(numbers, kind="stable"), (1 << _BITS) - 1
        for own in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(order) else ():
            codes[places[own]] = self._chunk(raster, int(numbers[own[0]]))[rows[own] & last, cols[own] & last]

    def codes(self, lons: Array, lats: Array, positions: Array, counts: Array) -> Array:
        """Along paths through a row of knots each, at fractional indices of them. NO_CODE where there is none."""
        codes = np.full(len(lons) * len(positions), NO_CODE, dtype=np.int16)
        for raster in self.rasters:
            transformer, turn = from_wgs84(raster.crs_wkt)
            x, y = transformer.transform(lons, lats) if transformer else (lons, lats)
            middle_x = raster.transform.c + raster.transform.a * raster.width / 2
            inverse = ~raster.transform
            # A raster of the whole world has a seam, which a path may cross.
            for shift in (0, -turn, turn) if turn == 360 else (0,):
                own_x = x + shift + (near_lon(x[:, :1], middle_x) - x[:, :1] if turn == 360 else 0)
                cols, rows = apply_affine(inverse, own_x, y)
                if cols.max() >= 0 and rows.max() >= 0 and cols.min() < raster.width and rows.min() < raster.height:
                    cols, rows = (kernels.between_knots(knots, positions, counts).ravel() for knots in (cols, rows))
                    self._fill(raster, cols, rows, codes)
        return codes.reshape(len(lons), len(positions))

    def codes_at(self, lons: Array, lats: Array) -> Array:
        knots = (np.repeat(np.reshape(values, (-1, 1)), 2, axis=1) for values in (lons, lats))
        return self.codes(next(knots), next(knots), np.zeros(1), np.ones(lons.size, dtype=int)).reshape(lons.shape)
