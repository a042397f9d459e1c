"""What a job does before its study: open the terrain, and start the record of its run."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from geoitu._progress import Progress, stage
from geoitu.errors import InputError, note, warn
from geoitu.options.commands import command_of
from geoitu.options.record import Options
from geoitu.options.shared import TerrainOptions
from geoitu.stores.runs import Run
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain, smooth_earth
from geoitu.terrain.raster import Raster


def terrain_of(request: TerrainOptions, progress: Progress, *, is_mapped: bool = False) -> Terrain:
    """The terrain that a request asks for. Only a job that maps an area has a use for coarser cells."""

    @contextmanager
    def downloading(text: str) -> Iterator[Progress]:
        note(text)
        with stage(progress, "Download") as advance:
            yield advance

    if (request.dem is not None) == request.smooth_earth:
        raise InputError("give either `dem` or `smooth_earth`")
    reading = request.keywords(TerrainOptions)
    del reading["dem"], reading["smooth_earth"]
    defaults = TerrainOptions().keywords()
    changed = [name for name, value in reading.items() if value != defaults[name]]
    if request.dem is None:
        if changed:
            warn("the Earth is smooth, so the options for reading terrain have no effect; they go with `dem`")
        return smooth_earth()
    if isinstance(request.dem, Terrain):
        if changed:
            raise InputError(f"`dem` is a Terrain that is open already, so give `{changed[0]}` to `open_terrain`")
        return request.dem.for_new_job()
    if not is_mapped and reading.pop("resolution_m"):
        note("`resolution_m` is for maps; single paths are followed over the terrain's own cells")
    return open_terrain(request.dem, **reading, on_download=downloading)


def recorded_request(request: Options) -> dict[str, Any]:
    """Its options for the record of a run. An open terrain is recorded by the options that opened it."""
    dem = getattr(request, "dem", None)
    return request.recorded() | (dem.options if isinstance(dem, Terrain) else {})


def new_run(request: Options, editions: Mapping[str, str], covers: Sequence[Raster] = (), **options: Any) -> Run:
    """`options` are recorded in place of the request's own, such as a terminal's values in place of its name."""
    # The output is recorded as it is written, by a name that is free of passwords.
    return Run(command_of(request), recorded_request(request) | options | {"output": None}, editions, covers)
