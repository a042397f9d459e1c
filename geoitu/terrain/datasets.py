"""Take terrain from a rasterio dataset, so that it outlives the dataset and can be read from any thread."""

import os
import shutil
import tempfile
import weakref
from pathlib import Path

import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.io import DatasetReader, DatasetReaderBase, DatasetWriter

from geoitu._urls import without_passwords
from geoitu.errors import InputError, TerrainError

_MOST_CELLS_TO_COPY = 1_000_000_000
_COPY_FORMAT = {"driver": "GTiff", "tiled": True, "compress": "deflate", "zlevel": 1, "bigtiff": "if_safer"}


def _remove_folder(folder: Path, maker_pid: int) -> None:
    if os.getpid() == maker_pid:  # a forked process must leave its parent's copy alone
        shutil.rmtree(folder, ignore_errors=True)


class DatasetCopy:
    """A dataset's contents in a temporary GeoTIFF, which lasts as long as this object. A pickle carries its bytes."""

    def __init__(self, name: str, files: dict[str, bytes] | None = None) -> None:
        self.name = name
        folder = Path(tempfile.mkdtemp(prefix="geoitu-"))
        weakref.finalize(self, _remove_folder, folder, os.getpid())
        self.path = folder / "heights.tif"
        for file_name, contents in (files or {}).items():
            (folder / file_name).write_bytes(contents)

    def __reduce__(self) -> tuple[object, ...]:
        # GDAL puts a coordinate system that GeoTIFF cannot express in a second file.
        return DatasetCopy, (self.name, {file.name: file.read_bytes() for file in self.path.parent.iterdir()})

    def __str__(self) -> str:
        return self.name


def _copy_of(dataset: DatasetReaderBase) -> DatasetCopy:
    name = f"{without_passwords(dataset.name)} (open dataset)"
    if dataset.count == 0:
        raise TerrainError(f"{name}: has no band of its own. Open one of its `subdatasets`")
    if dataset.width * dataset.height > _MOST_CELLS_TO_COPY:
        raise TerrainError(
            f"{name}: is not a plain file on disk, and its {dataset.width:,} by {dataset.height:,} cells are too many"
            " to copy. Write the part that you need to a file, and pass that as `dem`"
        )
    copy = DatasetCopy(name)
    try:
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True):
            rasterio.shutil.copy(dataset, copy.path, **_COPY_FORMAT)
    except (RasterioError, CPLE_BaseError) as error:
        raise TerrainError(f"{name}: cannot be read ({error})") from error
    return copy


def _is_same_as_its_file(dataset: DatasetReaderBase) -> bool:
    """Whether opening an open dataset's name would give the same heights, now and after it is closed."""
    if not isinstance(dataset, DatasetReader) or dataset.options:  # such as an overview level
        return False
    if not all(Path(name).is_file() for name in (dataset.name, *dataset.files)):
        return False
    try:
        with rasterio.open(dataset.name) as reopened:
            return bool(reopened.meta == dataset.meta)
    except RasterioError:
        return False


def _source_of_closed(dataset: DatasetReaderBase) -> str | DatasetCopy:
    if isinstance(dataset, DatasetReader | DatasetWriter) and not getattr(dataset, "options", None):
        try:
            with rasterio.open(dataset.name) as reopened:
                return source_of(reopened)
        except RasterioError:
            pass
    raise InputError(
        f"`dem`: the dataset {dataset.name} is closed, and cannot be opened again. Pass it while it is open, or a path"
    )


def source_of(dataset: DatasetReaderBase) -> str | DatasetCopy:
    """The path of the file that the dataset reads, or else a copy of what it contains now."""
    if dataset.closed:
        return _source_of_closed(dataset)
    return str(dataset.name) if _is_same_as_its_file(dataset) else _copy_of(dataset)
