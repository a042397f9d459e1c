"""Send a terrain to another process, and bring back what reading it there has shown."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from geoitu.errors import InputError, TerrainError, listed
from geoitu.terrain.chunks import Reading
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain
from geoitu.terrain.raster import Raster


class _Mark(NamedTuple):
    """What tells one raster from another cheaply. A checksum would have every worker read all the terrain."""

    file_name: str
    file_sizes: tuple[int, ...]
    grid: tuple[object, ...]


class Description(NamedTuple):
    """Enough for another machine to open a terrain, and to tell whether it got the same one."""

    recipe: Mapping[str, Any] | None
    elsewhere_m: float | None
    names: list[str]
    marks: list[_Mark]


def _mark(raster: Raster) -> _Mark:
    grid = raster.width, raster.height, tuple(raster.transform)[:6], raster.crs_wkt, raster.scale, raster.offset_m
    return _Mark(Path(raster.uri).name, tuple(path.stat().st_size for path in raster.files), grid)


def description_of(terrain: Terrain) -> Description:
    if terrain.recipe is None and not terrain.is_smooth:
        raise InputError("only a terrain from open_terrain or smooth_earth can be sent to a cluster")
    rasters = terrain.rasters
    elsewhere_m = cast(float | None, terrain.settings["elsewhere_m"])
    return Description(terrain.recipe, elsewhere_m, [r.name for r in rasters], [_mark(r) for r in rasters])


def reopen(description: Description) -> Terrain:
    """Open the terrain on a worker. Other rasters are refused: a missing one would pass for unknown ground or sea."""
    if description.recipe is None:
        return Terrain([], elsewhere_m=description.elsewhere_m)
    paths = listed(map(str, description.recipe["dem"]))
    try:
        terrain = open_terrain(**description.recipe)
        marks = [_mark(raster) for raster in terrain.rasters]
    except (TerrainError, OSError) as error:
        raise TerrainError(f"cannot see the terrain at {paths} ({error})") from None
    if marks != description.marks:
        differing = sorted({mark.file_name for mark in set(marks) ^ set(description.marks)})
        raise TerrainError(
            f"sees other terrain than the client at {paths}."
            f" Missing, extra, or of another size or grid: {listed(differing) or 'none, but their order differs'}"
        )
    return terrain


class Findings(NamedTuple):
    """What one process has learnt by reading a terrain, for another that holds the same terrain."""

    reading: Reading
    rasters: list[int]  # the indices of those that were read
    fetched: list[Raster]  # the downloaded tiles that were read


def findings_of(terrain: Terrain, names: Sequence[str]) -> Findings:
    """The findings since the terrain was opened. `names` are what the client calls the rasters."""
    reading = terrain.store.reading(terrain.lattices)
    read = terrain.store.rasters_read.copy()
    renamed = {raster.name: name for raster, name in zip(terrain.rasters, names, strict=True)}
    parts = (note.rpartition(": ") for note in reading.notes)
    notes = {renamed.get(name, name) + colon + text for name, colon, text in parts}
    fetched = list(read.difference(terrain.rasters))
    for raster in fetched:
        _ = raster.sha256  # cached, and so sent along: the file lies only on this machine
    return Findings(
        reading._replace(notes=notes),
        [index for index, raster in enumerate(terrain.rasters) if raster in read],
        fetched,
    )


def adopt(terrain: Terrain, findings: Findings) -> None:
    """Count what another process read as read here, for the warnings, the record and the credit."""
    terrain.store.adopt(findings.reading, terrain.lattices)
    read = terrain.store.rasters_read
    rasters = terrain.rasters
    read.update(rasters[index] for index in findings.rasters)
    known = {raster.name for raster in read.copy()}
    read.update(raster for raster in findings.fetched if raster.name not in known)
