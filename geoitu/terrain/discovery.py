"""Find the rasters in a file, a folder or an archive."""

import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePath

import rasterio
from rasterio.drivers import raster_driver_extensions

from geoitu.errors import NotARasterError, PictureError, TerrainError, warn
from geoitu.terrain.raster import GDAL_OPTIONS, Raster, Undeclared, describe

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
_ARCHIVE = re.compile(r"\.(zip|tar|tar\.gz|tgz)$", re.IGNORECASE)
# Layers that ASTER, ALOS and Copernicus ship beside their heights
_QUALITY_LAYER = re.compile(r"_(num|MSK|STK|HEM|EDM|FLM|WBM|QL|QL_ABS)$")
# GDAL's name for a raster within a file, such as /vsizip/a.zip/b.tif or NETCDF:"a.nc":z. A group is the file.
INNER_NAME = re.compile(r'/vsi(?:zip|gzip|tar)/(.+?\.(?:zip|gz|tar))|[A-Z0-9]{2,}:"?((?:\w:)?[^":]+)', re.IGNORECASE)


def _unzipped(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def _described(uri: str, name: str, container: Path, undeclared: Undeclared) -> Raster:
    return describe(f"/vsigzip/{uri}" if uri.lower().endswith(".gz") else uri, name, container, undeclared)


def _may_be_raster(path: PurePath, endings: set[str]) -> bool:
    path = _unzipped(path)
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in path.parts)
    return (
        not hidden
        and not _QUALITY_LAYER.search(path.stem)
        and (path.suffix.lower() in endings or path.name.lower() == "hdr.adf")
    )


def _if_raster(uri: str, name: str, container: Path, undeclared: Undeclared) -> Iterator[Raster]:
    """The raster at `uri`, or nothing if it is a picture or was not meant as terrain."""
    try:
        yield _described(uri, name, container, undeclared)
    except PictureError as error:
        warn(f"left out {error}")
    except NotARasterError:
        if _unzipped(PurePath(name)).suffix.lower() in _TERRAIN_ENDINGS:
            raise


def _members(path: Path, kind: str) -> list[str]:
    try:
        if kind == "zip":
            with zipfile.ZipFile(path) as archive:
                return archive.namelist()
        with tarfile.open(path) as tar:
            return [member.removeprefix("./") for member in tar.getnames()]
    except (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, OSError) as error:
        raise TerrainError(f"{path}: is truncated or not a {kind} file ({error})") from error


def _in_archive(path: Path, endings: set[str], undeclared: Undeclared) -> Iterator[Raster]:
    kind = "zip" if path.suffix.lower() == ".zip" else "tar"
    for member in sorted(_members(path, kind)):
        if _may_be_raster(PurePath(member), endings):
            uri = f"/vsi{kind}/{{{path.resolve().as_posix()}}}/{member}"
            yield from _if_raster(uri, f"{path}/{member}", path, undeclared)


def _in_folder(folder: Path, endings: set[str], undeclared: Undeclared) -> Iterator[Raster]:
    for path in sorted(folder.rglob("*")):
        if path.is_dir() or not _may_be_raster(path.relative_to(folder), endings | {".zip", ".tar", ".tgz"}):
            continue
        if _ARCHIVE.search(path.name):
            yield from _in_archive(path, endings, undeclared)
        else:
            yield from _if_raster(str(path.resolve()), str(path), path, undeclared)


def find_rasters(source: str, undeclared: Undeclared) -> list[Raster]:
    """The headers of the rasters in a file, folder or archive."""
    path = Path(source)
    with rasterio.Env(**GDAL_OPTIONS):
        if not path.exists():
            # GDAL's names for a raster within a local file, as QGIS gives them
            if inner := INNER_NAME.match(source):
                container = Path(inner[1] or inner[2])
                if container.is_file():
                    return [describe(source, source, container, undeclared)]
            raise TerrainError(f"{path}: no such file or folder")
        if path.is_file() and not _ARCHIVE.search(path.name):
            return [_described(str(path.resolve()), str(path), path, undeclared)]
        endings = ({f".{ending}" for ending in raster_driver_extensions()} | _TERRAIN_ENDINGS) - _COMPANION_ENDINGS
        search = _in_folder if path.is_dir() else _in_archive
        rasters = list(search(path, endings, undeclared))
    if not rasters:
        raise TerrainError(f"{path}: holds no terrain raster")
    return rasters
