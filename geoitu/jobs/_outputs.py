"""Where a job's layers go: checking the output before the work, and writing them then or later."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from geoitu._urls import is_database
from geoitu.documents.styling import STYLING
from geoitu.errors import InputError, Problem, choices_hint
from geoitu.inputs.registers.mapping import read_layout
from geoitu.inputs.registers.vector import layers_read
from geoitu.licensing.destination import Destination
from geoitu.licensing.schema import LAYERS, REJECTED, SITES
from geoitu.options.commands import COMMANDS, command_of
from geoitu.options.option import is_location
from geoitu.options.record import Options, options_of
from geoitu.stations.frames import frame_of
from geoitu.stores.address import parse_address
from geoitu.stores.files import check_writable, is_same_file
from geoitu.stores.layers import Layer, Row, Store
from geoitu.stores.memory import MemoryStore
from geoitu.stores.opening import open_register_source, open_source, open_target
from geoitu.stores.runs import RUNS, Run
from geoitu.terrain.raster import Raster

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class Outputs:
    """What a request may write, and the inputs that it must not write over. Making one checks its files' names."""

    def __init__(self, request: Options) -> None:
        self.command = command_of(request)
        self.layers: list[Layer] = [LAYERS[name] for name in COMMANDS[self.command].layers]
        options, values = options_of(type(request)), request.keywords()
        self._given = {name: values[name] for name in options if is_location(values[name]) or values[name] is True}
        self._inputs = [name for name in self._given if options[name].kind in ("register", "path")]
        self._reads_two_registers = {"sites", "stations"} <= options.keys()
        self._can_update = "update" in options
        dem = values.get("dem")
        self._dem_paths = [Path(source) for source in dem if is_location(source)] if isinstance(dem, list) else []
        self.target: str | None = self._given.get("output")
        for name in self._inputs:
            if options[name].endings:
                check_writable(self._given[name], options[name].endings)
        if self.target:
            self.check_spares_inputs(self.target)

    def _layer_chosen(self, name: str) -> str | None:
        """The layer that this input is to be read from, if the user chose one."""
        if name == "stations" and self._reads_two_registers:  # then the options for reading go with the sites
            return read_layout(self._given.get("stations_mapping")).layer
        if name in ("sites", "stations"):
            return self._given.get("layer") or read_layout(self._given.get("mapping")).layer
        return None

    def _layers_shared(self, name: str, target: str, written: Collection[str]) -> list[str]:
        """The layers that this input could be read from, and that would be written to the target."""
        source = self._given.get(name)
        if source is None or is_database(source) != is_database(target):
            return []
        if is_database(source):
            read, write = parse_address(source), parse_address(target)
            from geoitu.stores.postgis import is_same_database

            is_shared = read.table in written and read.schema == write.schema and is_same_database(read, write)
            return [str(read.table)] if is_shared else []
        if not is_same_file(source, target):
            return []
        return [layer for layer in layers_read(source, self._layer_chosen(name)) if layer.lower() in written]

    def register_source(self) -> Store | None:
        """The store whose layer `sites` is the register, if the register is such a layer."""
        source = self._given.get("sites")
        can_hold_layers = source and (is_database(source) or Path(source).suffix.lower() == ".gpkg")
        if source and can_hold_layers and self._layers_shared("sites", source, [SITES.name]):
            return open_register_source(source)
        return None

    def check_spares_inputs(self, target: str) -> None:
        """Only a GeoPackage or a database can hold both an input and a result, and only in different layers."""
        if not is_database(target) and Path(target).suffix.lower() != ".gpkg":
            paths = [*(self._given[name] for name in self._inputs), *self._dem_paths]
            if any(is_same_file(path, target) for path in paths):
                raise InputError(f"{target}: is both an input and the output")
            return
        # geoitu's own `sites` may be read in place, and the destination refuses another's.
        written = {layer.name for layer in (*self.layers, REJECTED, RUNS)} - {SITES.name}
        for name in self._inputs:
            if shared := self._layers_shared(name, target, written):
                label = parse_address(target).label if is_database(target) else target
                raise InputError(
                    f"{label}: its layer {shared[0]!r} is an input, and this command would write to it;"
                    " choose another output"
                )

    def destination_at(self, target: str, *, overwrite: bool, update: bool) -> Destination:
        if update and not self._can_update:
            raise InputError(f"the result of {self.command} is only written whole; use `overwrite`, not `update`")
        holds_register = SITES in self.layers and bool(self._layers_shared("sites", target, [SITES.name]))
        store = open_target(target, STYLING)
        return Destination(store, self.layers, overwrite=overwrite, update=update, holds_register=holds_register)

    def destination(self) -> Destination | None:
        """That of the request's own `output`, if it has one. Refuses one that the result could not enter."""
        if not self.target:
            return None
        update = "update" in self._given or "changes_only" in self._given
        return self.destination_at(self.target, overwrite="overwrite" in self._given, update=update)


def _file_states(rasters: Sequence[Raster]) -> dict[Path, tuple[int, int] | None]:
    """The size and the time of each of their files."""
    paths = (path for raster in rasters for path in raster.files)
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None for path in paths}


@dataclass
class Product:
    """All that it takes to write a job's layers, so that its result can write them again, or for the first time."""

    outputs: Outputs
    run: Run
    # The terrain that the results rest on. It is hashed only when they are written, since that takes time.
    rasters: Sequence[Raster]

    def __post_init__(self) -> None:
        self._rasters_then = _file_states([*self.rasters, *self.run.covers])
        target = self.outputs.target
        self._address = target if not target or is_database(target) else str(Path(target).absolute())

    def _write(self, destination: Destination, run: Run) -> None:
        raise NotImplementedError

    def write(self, destination: Destination | None) -> None:
        """To the job's own output, if it has one."""
        if destination:
            self._write(destination, self.run.with_options(output=destination.store.label))

    def _check_same_rasters(self) -> None:
        for path, state in _file_states([*self.rasters, *self.run.covers]).items():
            if state != self._rasters_then[path]:
                raise InputError(f"{path}: has changed since this result was computed from it; run the job again")

    def save(self, target: str, *, overwrite: bool, update: bool) -> None:
        self._check_same_rasters()
        self.outputs.check_spares_inputs(target)
        destination = self.outputs.destination_at(target, overwrite=overwrite, update=update)
        self._write(destination, self.run.with_new_id().with_options(output=destination.store.label))

    @cached_property
    def _in_memory(self) -> Store:
        self._check_same_rasters()
        destination = Destination(MemoryStore(), self.outputs.layers, overwrite=False)
        self._write(destination, self.run)
        return destination.store

    def store(self) -> Store:
        """The job's output, with whatever else that holds. Without one, its layers in memory."""
        return open_source(self._address) if self._address else self._in_memory

    def frame(self, name: str | None) -> "GeoDataFrame":
        name = name or self.outputs.layers[0].name
        names = [layer.name for layer in (*self.outputs.layers, REJECTED, RUNS)]
        if name not in names:
            raise InputError(f"the result has no layer {name!r}: {choices_hint(str(name), names)}")
        store = self._in_memory
        fields = store.layers().get(name)
        rows = list(store.rows(name)) if fields else []
        return frame_of(rows, fields or LAYERS[name].fields, has_shapes=bool(LAYERS[name].geometry))


@dataclass
class WholeProduct(Product):
    """Of a command that has no `update`. `rows` has a list for each of its layers."""

    rows: Sequence[Sequence[Row]]
    # None for a command that reads no register
    rejected: Sequence[Problem] | None

    def _write(self, destination: Destination, run: Run) -> None:
        destination.write_whole(self.rows, self.rejected, run.row(self.rasters))
