"""What a job does before its study: check where it will write, and open the terrain."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geoitu._progress import Progress, stage
from geoitu._urls import is_database
from geoitu.documents.styling import STYLING
from geoitu.errors import InputError, note, warn
from geoitu.inputs.registers.mapping import read_layout
from geoitu.inputs.registers.vector import layers_read
from geoitu.licensing.destination import Destination
from geoitu.licensing.schema import REJECTED, SITES, WRITTEN_BY
from geoitu.options.record import Options, options_of
from geoitu.options.requests import REQUESTS
from geoitu.options.shared import TerrainOptions
from geoitu.stores.address import parse_address
from geoitu.stores.files import check_writable, is_same_file
from geoitu.stores.layers import Layer
from geoitu.stores.runs import RUNS
from geoitu.terrain.model import Terrain
from geoitu.terrain.opening import open_terrain, smooth_earth


def _layer_chosen(values: dict[str, Any], name: str) -> str | None:
    """For the input of this name. The options for reading go with the sites, if there are two registers."""
    if name == ("sites" if "sites" in values else "stations"):
        return values.get("layer") or read_layout(values.get("mapping")).layer
    return read_layout(values.get("stations_mapping")).layer if name == "stations" else None


def _layers_shared(values: dict[str, Any], name: str, written: Collection[str]) -> list[str]:
    """Those that this input could be read from, and that the output would write to."""
    source, output = values[name], values["output"]
    if is_database(source) and is_database(output):
        read, target = parse_address(source), parse_address(output)
        from geoitu.stores.postgis import is_same_database

        is_shared = read.table in written and read.schema == target.schema and is_same_database(read, target)
        return [str(read.table)] * is_shared
    if is_database(source) or is_database(output) or not is_same_file(source, output):
        return []
    return [layer for layer in layers_read(source, _layer_chosen(values, name)) if layer.lower() in written]


def _check_spares_inputs(request: Options) -> None:
    """Only a GeoPackage or a database can hold both an input and a result, and only in different layers."""
    values = request.keywords()
    if not (output := values.get("output")):
        return
    if not is_database(output) and Path(output).suffix.lower() != ".gpkg":
        paths = [*(value for value in values.values() if isinstance(value, Path)), *map(Path, values.get("dem") or ())]
        if any(is_same_file(path, output) for path in paths):
            raise InputError(f"{output}: is both an input and the output")
        return
    own = next((layers for command, layers in WRITTEN_BY.items() if type(request) is REQUESTS[command]), ())
    # geoitu's own `sites` may be read in place, and the destination refuses another's.
    written = {layer.name for layer in (*own, REJECTED, RUNS)} - {SITES.name}
    for name, option in options_of(type(request)).items():
        if option.kind in ("register", "path") and values[name] and (shared := _layers_shared(values, name, written)):
            label = parse_address(output).label if is_database(output) else output
            raise InputError(
                f"{label}: its layer {shared[0]!r} is an input, and this command would write to it;"
                " choose another output"
            )


def check_outputs(request: Options) -> None:
    values = request.keywords()
    for name, option in options_of(type(request)).items():
        if option.endings and values[name]:
            check_writable(values[name], option.endings)
    _check_spares_inputs(request)


def destination_of(request: Options, layers: Sequence[Layer]) -> Destination | None:
    """For a job whose output may be left out."""
    values = request.keywords()
    if not values["output"]:
        return None
    return Destination(
        str(values["output"]),
        layers,
        STYLING,
        overwrite=values["overwrite"],
        update=values.get("update", False),
        holds_register=SITES in layers and bool(_layers_shared(values, "sites", [SITES.name])),
    )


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
