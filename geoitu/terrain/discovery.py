"""Find the rasters in a file, a folder or a zip."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path, PurePath

import rasterio
from rasterio.drivers import raster_driver_extensions

from geoitu.errors import TerrainError, warn
from geoitu.terrain.raster import GDAL_OPTIONS, NotARasterError, Raster, Undeclared, describe
from geoitu.terrain.suspects import PictureError

# A file with one of these endings is meant as terrain, so failing to open it is an error.
_TERRAIN_ENDINGS = {
    ".asc",
    ".bil",
    ".dem",
    ".dt0",
    ".dt1",
    ".dt2",
    ".flt",
    ".hgt",
    ".img",
    ".tif",
    ".tiff",
    ".vrt",
}
# Previews and paperwork that come with tiles, some of which GDAL could open
_COMPANION_ENDINGS = {".gif", ".hdr", ".jpeg", ".jpg", ".kml", ".kmz", ".pdf", ".png", ".xml"}


# Layers that ASTER, ALOS and Copernicus ship beside their heights
_QUALITY_LAYER = re.compile(r"_(num|MSK|STK|HEM|EDM|FLM|WBM|QL|QL_ABS)$")
INNER_NAME = re.compile(r'/vsi(?:zip|gzip|tar)/(.+?\.(?:zip|gz|tar))|[A-Z0-9]{2,}:"?((?:\w:)?[^":]+)', re.IGNORECASE)


def _may_be_raster(path: PurePath, endings: set[str]) -> bool:
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
    return (
        not hidden
        and not _QUALITY_LAYER.search(path.stem)
        and (path.suffix.lower() in endings or path.name.lower() == "hdr.adf")
    )


def _if_raster(uri: str, name: str, container: Path, undeclared: Undeclared) -> Iterator[Raster]:
    try:
        yield describe(uri, name, container, undeclared)
    except PictureError as error:
        warn(f"left out {error}")
    except NotARasterError:
        if PurePath(name).suffix.lower() in _TERRAIN_ENDINGS:
            raise


def _in_zip(path: Path, endings: set[str], undeclared: Undeclared) -> Iterator[Raster]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = sorted(archive.namelist())
    except (zipfile.BadZipFile, OSError) as error:
        raise TerrainError(f"{path}: is truncated or not a zip file ({error})") from error
    for member in members:
        if _may_be_raster(PurePath(member), endings):
            yield from _if_raster(
                f"/vsizip/{{{path.resolve().as_posix()}}}/{member}", f"{path}/{member}", path, undeclared
            )


def _in_folder(folder: Path, endings: set[str], undeclared: Undeclared) -> Iterator[Raster]:
    for path in sorted(folder.rglob("*")):
        if path.is_dir() or not _may_be_raster(path.relative_to(folder), endings | {".zip"}):
            continue
        if path.suffix.lower() == ".zip":
            yield from _in_zip(path, endings, undeclared)
        else:
            yield from _if_raster(str(path.resolve()), str(path), path, undeclared)


def find_rasters(source: str, undeclared: Undeclared) -> list[Raster]:
    path = Path(source)
    if not path.exists():
        # GDAL's names for a raster within a local file, as QGIS gives them
        if (inner := INNER_NAME.match(source)) and (container := Path(inner[1] or inner[2])).is_file():
            return [describe(source, source, container, undeclared)]
        raise TerrainError(f"{path}: no such file or folder")
    with rasterio.Env(**GDAL_OPTIONS):
        if path.is_file() and path.suffix.lower() != ".zip":
            return [describe(str(path.resolve()), str(path), path, undeclared)]
        endings = ({f".{ending}" for ending in raster_driver_extensions()} | _TERRAIN_ENDINGS) - _COMPANION_ENDINGS
        rasters = list(_in_folder(path, endings, undeclared) if path.is_dir() else _in_zip(path, endings, undeclared))
    if not rasters:
        raise TerrainError(f"{path}: holds no terrain raster")
    return rasters
