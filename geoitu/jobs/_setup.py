"""What a job does before its study: check where it will write, and open the terrain."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geoitu._progress import Progress, stage
from geoitu._urls import is_database
from geoitu.errors import InputError, note, warn
from geoitu.io.files import check_writable
from geoitu.io.output.destination import Destination
from geoitu.io.output.layers import Layer
from geoitu.options.record import Options, options_of
from geoitu.options.shared import TerrainOptions
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain, smooth_earth


def _check_spares_inputs(values: dict[str, Any]) -> None:
    """Only a GeoPackage can hold both an input and a result."""
    output = values.get("output")
    if not output or is_database(output) or not Path(output).is_file() or Path(output).suffix.lower() == ".gpkg":
        return
    paths = [*(value for value in values.values() if isinstance(value, Path)), *map(Path, values.get("dem") or ())]
    if any(path.exists() and path.samefile(output) for path in paths):
        raise InputError(f"{output}: is both an input and the output")


def check_outputs(request: Options) -> None:
    values = request.keywords()
    for name, option in options_of(type(request)).items():
        if option.endings and values[name]:
            check_writable(values[name], option.endings)
    _check_spares_inputs(values)


def destination_of(request: Options, layers: Sequence[Layer]) -> Destination | None:
    """For a job whose output may be left out."""
    values = request.keywords()
    if not values["output"]:
        return None
    return Destination(str(values["output"]), layers, overwrite=values["overwrite"], update=values.get("update", False))


def terrain_of(request: TerrainOptions, progress: Progress, *, is_mapped: bool = False) -> Terrain:
    """Only a job that maps an area has a use for coarser cells."""

    @contextmanager
    def downloading(text: str) -> Iterator[Progress]:
        note(text)
        with stage(progress, "Download") as advance:
            yield advance

    reading = request.keywords(TerrainOptions)
    if bool(request.dem) == request.smooth_earth:
        raise InputError("give either `dem` or `smooth_earth`")
    if request.dem:
        del reading["smooth_earth"]
        if not is_mapped and reading.pop("resolution_m"):
            note("`resolution_m` is for maps; single paths are followed over the terrain's own cells")
        return open_terrain(**reading, on_download=downloading)
    if reading != TerrainOptions(smooth_earth=True).keywords():
        warn("the Earth is smooth, so the options for reading terrain have no effect; they go with `dem`")
    return smooth_earth()
