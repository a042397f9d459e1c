"""One raster file: what it holds, and where."""

import hashlib
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import rasterio
from affine import Affine
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geoitu._arrays import Numbers
from geoitu.errors import NotARasterError, TerrainError, listed
from geoitu.terrain import suspects
from geoitu.terrain.datasets import DatasetCopy
from geoitu.terrain.geodesy import bearing, near_lon
from geoitu.terrain.packing import PACKINGS, packing_of

# GDAL's own cache would otherwise grow to 5 % of the machine's memory.
GDAL_OPTIONS = {"GDAL_CACHEMAX": 32 << 20, "GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}
GDAL_OPTIONS["CPL_VSIL_GZIP_WRITE_PROPERTIES"] = "NO"  # else GDAL leaves a file beside each gzipped one


def _data_files(dataset: Any) -> tuple[Path, ...]:
    """A dataset's files, without the statistics and overviews that QGIS writes merely on showing it."""
    return tuple(
        Path(name) for name in dataset.files if Path(name).is_file() and not name.endswith((".aux.xml", ".ovr"))
    )


class FileStamp(NamedTuple):
    """What shows, without reading a file, that it has changed."""

    path: Path
    size: int
    modified_ns: int


def _stamps(files: tuple[Path, ...]) -> tuple[FileStamp, ...]:
    """Of those files that exist."""
    stamps = []
    for path in files:
        with suppress(FileNotFoundError):
            status = path.stat()
            stamps.append(FileStamp(path, status.st_size, status.st_mtime_ns))
    return tuple(stamps)


@lru_cache(maxsize=4096)
def _sha256(files: tuple[Path, ...], stamps: tuple[FileStamp, ...]) -> str:
    """`stamps` is part of the cache's key, so that a changed file is read again."""
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


@lru_cache(maxsize=256)
def from_wgs84(crs_wkt: str) -> tuple[pyproj.Transformer | None, float]:
    """The transformer, or None for WGS 84 itself, and a full turn in x (0 where x is not an angle)."""
    crs = pyproj.CRS(crs_wkt).to_2d()
    turn = 2 * np.pi / crs.axis_info[0].unit_conversion_factor if crs.is_geographic else 0.0
    if crs.equals("EPSG:4326", ignore_axis_order=True):
        return None, 360.0
    return pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True), turn


def apply_affine(transform: Affine, x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
    a, b, c, d, e, f = tuple(transform)[:6]
    return a * x + b * y + c, d * x + e * y + f


def to_wgs84(transform: Affine, crs_wkt: str, cols: Numbers, rows: Numbers) -> tuple[Numbers, Numbers]:
    """Longitude and latitude of pixel coordinates, which count from the outer corner of the first cell."""
    x, y = apply_affine(transform, cols, rows)
    transformer, _ = from_wgs84(crs_wkt)
    return (x, y) if transformer is None else transformer.transform(x, y, direction="INVERSE")


@dataclass(frozen=True)
class Raster:
    """A raster's header. A height in metres is `offset_m` + `scale` times the stored value."""

    name: str  # for messages and records
    uri: str  # what GDAL opens
    files: tuple[Path, ...]  # on disk; none for a source that is downloaded
    crs_wkt: str
    transform: Affine
    width: int
    height: int
    scale: float
    offset_m: float
    has_unit: bool  # whether the file or the user gave the unit of height
    packing: str | None = None  # how its colours encode heights, if they do
    is_vetted: bool = False  # if so, it is not searched for collars and spikes
    # For an open dataset: keeps the temporary file at `uri` in being
    copy: DatasetCopy | None = field(default=None, compare=False, repr=False)
    _stamps_at_opening: tuple[FileStamp, ...] = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        vars(self)["_stamps_at_opening"] = _stamps(self.files)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if self.copy:  # unpickling has written it to a new temporary file
            vars(self).update(uri=str(self.copy.path), files=(self.copy.path,))
            self.__post_init__()

    def refuse_if_changed(self) -> None:
        """Old heights or an old header must not be mixed with a new file's."""
        if _stamps(self.files) != self._stamps_at_opening:
            raise TerrainError(f"{self.name}: has changed or gone since the terrain was opened. Open it again")

    def position(self, col: float, row: float) -> tuple[float, float]:
        """Longitude and latitude of a cell's centre."""
        lon, lat = to_wgs84(self.transform, self.crs_wkt, col + 0.5, row + 0.5)
        return float(near_lon(lon, 0)), float(lat)

    @cached_property
    def cell_m(self) -> float:
        """The longer side of the cell in the middle."""
        col, row = self.width / 2 - 1, self.height / 2 - 1
        here = self.position(col, row)
        others = self.position(col + 1, row), self.position(col, row + 1)
        return 1000 * max(float(bearing(*here, *other)[1]) for other in others)

    @cached_property
    def sha256(self) -> str:
        """The checksum of the file, or of all its files in turn."""
        return _sha256(self.files, _stamps(self.files))

    @cached_property
    def identity(self) -> str:
        """Equal for rasters that give the same heights in the same places, wherever their files lie."""
        parts = self.sha256, tuple(self.transform)[:6], self.crs_wkt, self.scale, self.offset_m
        return hashlib.sha256(repr(parts).encode()).hexdigest()


class Undeclared(NamedTuple):
    """What the user says of files that do not declare it themselves."""

    crs: pyproj.CRS | None = None
    metres_per_unit: float | None = None
    packing: str | None = None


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
        metres_per_unit = (crs and suspects.declared_metres_per_unit(dataset, crs)) or undeclared.metres_per_unit
        try:
            packing = packing_of(dataset, undeclared.packing)
        except RasterioError as error:
            raise TerrainError(f"{name}: is truncated or damaged ({error.__cause__ or error})") from error
        if packing is None:
            suspects.refuse_picture(dataset, name, metres_per_unit is not None)
        elif undeclared.packing not in (None, packing):
            raise TerrainError(f"{name}: its colours are not {undeclared.packing}. Pass `dem_units='{packing}'`")
        if dataset.transform.is_identity:
            raise TerrainError(f"{name}: has no position on the Earth")
        if crs is None:
            raise TerrainError(f"{name}: has no coordinate system. Give it with `dem_crs`, such as EPSG:4326")
        files = _data_files(dataset) or (container,)
        grid = (crs.srs, dataset.transform, dataset.width, dataset.height)
        if packing:
            step_m, offset_m = PACKINGS[packing]
            has_unit = undeclared.packing is not None
            return Raster(name, uri, files, *grid, step_m, offset_m, has_unit, packing)
        if metres_per_unit is None:
            suspects.refuse_map_in_feet(crs, name)
        scale = dataset.scales[0] * (metres_per_unit or 1)
        offset_m = dataset.offsets[0] * (metres_per_unit or 1)
        return Raster(name, uri, files, *grid, scale, offset_m, has_unit=metres_per_unit is not None)
