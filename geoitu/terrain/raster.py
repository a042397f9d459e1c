"""One raster file: what it holds, and windows of it in metres."""

import hashlib
import threading
import warnings
from collections import OrderedDict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geoitu._arrays import Array
from geoitu.errors import TerrainError, listed
from geoitu.terrain import suspects

# GDAL's own cache would otherwise grow to 5 % of the machine's memory.
GDAL_OPTIONS = {"GDAL_CACHEMAX": 32 << 20, "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}
_OPEN_FILES = 32


def _data_files(dataset: Any) -> tuple[Path, ...]:
    """Without the statistics and overviews that QGIS writes beside a raster merely on showing it."""
    return tuple(
        Path(name) for name in dataset.files if Path(name).is_file() and not name.endswith((".aux.xml", ".ovr"))
    )


class NotARasterError(TerrainError):
    """GDAL does not know the file's format."""


@lru_cache(maxsize=4096)
def _sha256(files: tuple[tuple[Path, int, int], ...]) -> str:
    """Each file comes with its size and time, so that a changed file is read again."""
    digest = hashlib.sha256()
    for path, _, _ in files:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


@dataclass(frozen=True)
class Raster:
    """`uri` is GDAL's name for it, and `files` are those on disk that it is made of."""

    name: str
    uri: str
    files: tuple[Path, ...]
    crs_wkt: str
    transform: Affine
    width: int
    height: int
    scale: float
    offset_m: float
    has_unit: bool

    @cached_property
    def sha256(self) -> str:
        """Of the file's bytes; of all their bytes in turn where there are several."""
        return _sha256(tuple((path, path.stat().st_size, path.stat().st_mtime_ns) for path in self.files))

    @property
    def identity(self) -> tuple[object, ...]:
        """Equal for rasters that give the same heights in the same places, wherever their files lie."""
        return self.sha256, tuple(self.transform)[:6], self.crs_wkt, self.scale, self.offset_m


class Undeclared(NamedTuple):
    """What holds for a file that does not say."""

    crs: pyproj.CRS | None = None
    metres_per_unit: float | None = None


_parse_crs = lru_cache(maxsize=256)(pyproj.CRS)


def describe(uri: str, name: str, container: Path, undeclared: Undeclared) -> Raster:
    """Read a raster's header. `container` is the file on disk that `uri` is, or lies in."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(uri)
    except RasterioError as error:
        raise NotARasterError(f"{name}: is truncated, or cannot be read as a raster ({error})") from error
    with dataset:
        if dataset.count == 0:
            raise TerrainError(f"{name}: holds several rasters. Name one: {listed(dataset.subdatasets, 4)}")
        crs = _parse_crs(dataset.crs.to_wkt()) if dataset.crs else undeclared.crs
        metres = (crs and suspects.declared_metres_per_unit(dataset, crs)) or undeclared.metres_per_unit
        suspects.refuse_picture(dataset, name, metres is not None)
        if dataset.transform.is_identity:
            raise TerrainError(f"{name}: has no position on the Earth")
        if crs is None:
            raise TerrainError(f"{name}: has no coordinate system. Give it with `dem_crs`, such as EPSG:4326")
        files = _data_files(dataset) or (container,)
        grid = (crs.srs, dataset.transform, dataset.width, dataset.height)
        scale, offset_m = dataset.scales[0] * (metres or 1), dataset.offsets[0] * (metres or 1)
        return Raster(name, uri, files, *grid, scale, offset_m, metres is not None)


class WindowReader:
    """Reads windows from any thread, keeping the last few files open."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.notes: set[str] = set()
        self._open: OrderedDict[str, Any] = OrderedDict()

    def heights_m(self, raster: Raster, rows: tuple[int, int], cols: tuple[int, int]) -> Array:
        """NaN marks no data."""
        try:
            with self._lock, rasterio.Env(**GDAL_OPTIONS):
                dataset = self._open.pop(raster.uri, None) or rasterio.open(raster.uri)
                self._open[raster.uri] = dataset
                if len(self._open) > _OPEN_FILES:
                    self._open.popitem(last=False)[1].close()
                values = dataset.read(1, window=(rows, cols))
                if dataset.mask_flag_enums[0] == [MaskFlags.nodata] and values.dtype.kind in "iu":
                    known = values != dataset.nodata  # saves reading the window again
                else:
                    known = dataset.read_masks(1, window=(rows, cols)) > 0
        except RasterioError as error:
            cause = error.__cause__ or error
            raise TerrainError(f"{raster.name}: is truncated or damaged ({cause})") from error
        with np.errstate(over="ignore", invalid="ignore"):
            heights_m = (np.where(known, values, np.nan) * raster.scale + raster.offset_m).astype(np.float32)
        if (voids := suspects.undeclared_voids(values, heights_m, raster.name)).any():
            self.notes.add(
                f"{raster.name}: its value {values[voids][0]:g} was taken as no data, which it does not declare"
            )
            heights_m[voids] = np.nan
        if not raster.has_unit:
            suspects.refuse_shading(heights_m, raster.name)
            if "foot" in _parse_crs(raster.crs_wkt).axis_info[0].unit_name:
                self.notes.add(
                    f"{raster.name}: is mapped in feet, but heights were taken as metres."
                    " If they are feet, pass `dem_units='ft'`"
                )
        return heights_m
