"""The options of the jobs that look after files: `inspect`, `terrain`, `export` and `demo`."""

from collections.abc import Callable
from dataclasses import field
from typing import Annotated, Any, Literal

from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.option import Location, Option, TableSource, choice, path, register, switch
from geoitu.options.outputs import SOURCE, AnyResults
from geoitu.options.record import Options
from geoitu.options.shared import (
    AnyTerminal,
    RegisterOptions,
    TerrainOptions,
    Watched,
)


class InspectRequest(RegisterOptions, Watched):
    sites: Annotated[TableSource, shared.SITES._replace(unit="REGISTER")] = field(kw_only=False)
    command: Annotated[
        Literal["zones", "check", "screen"] | None,
        choice(
            "--for",
            "Command",
            "Also ask of each row what this command needs.",
            dict.fromkeys(("zones", "check", "screen"), ""),
        ),
    ] = None
    write_mapping: Annotated[
        Location | None,
        path("--write-mapping", "FILE.toml", "Mapping to write", "Write a mapping to edit.", (".toml",)),
    ] = None
    output: Annotated[
        Location | None, shared.OUTPUT._replace(help="Write the sites as they were understood, and the rejected rows.")
    ] = None
    overwrite: Annotated[bool, shared.OVERWRITE._replace(help="Replace the mapping file, or those layers.")] = False


class TerrainRequest(TerrainOptions, RegisterOptions, Watched):
    register_path: Annotated[
        "TableSource | None", register("", "[SITES]", "Sites", "A register to list tiles for.")
    ] = field(default=None, kw_only=False)
    sites: Annotated["TableSource | None", register("--sites", "SITES", "Sites", "The same as the argument.")] = None
    terminal: Annotated[AnyTerminal, shared.TERMINAL] = "leosat-1"
    max_distance_km: Annotated[
        float | None, shared.MAX_DISTANCE._replace(help="Look no farther. Round a transmitter, 100 km by default.")
    ] = None

    def check(self) -> None:
        super().check()
        if self.register_path is not None and self.sites is not None:
            raise InputError("give the register once: as the argument or with `sites`")
        if self.dem is None:
            raise InputError("give `dem`: the terrain to describe")


class ExportRequest(Options):
    source: Annotated[
        AnyResults, SOURCE._replace(unit="IN.gpkg", label="Source", help="Results that geoitu wrote.")
    ] = field(kw_only=False)
    target: Annotated[
        Location, Option("address", "", "OUT", "Target", "A postgresql:// URL, or .gpkg, .geojson, .kmz or .csv.")
    ] = field(kw_only=False)
    layer: Annotated[
        str | None,
        Option(
            "text", "--layer", "NAME", "Layer", "Only this layer. By default all, or the first where only one fits."
        ),
    ] = None
    schema: Annotated[
        str | None, Option("text", "--schema", "NAME", "Schema", "The database's schema. By default, public.")
    ] = None
    overwrite: Annotated[
        bool, shared.OVERWRITE._replace(help="Replace these layers in the output, and keep others.")
    ] = False
    update: Annotated[bool, shared.UPDATE._replace(help="Copy only what is new or changed. A database's default.")] = (
        False
    )
    own_only: Annotated[
        bool, switch("--own-only", "Spare others' zones", "Refuse to replace a zone that came from another output.")
    ] = False


class DemoRequest(Watched):
    folder: Annotated[Location, path("", "[FOLDER]", "Folder", "Made if need be.")] = field(
        default="geoitu-demo", kw_only=False
    )
    on_step: Callable[[str, dict[str, Any]], Callable[[Any], None]] | None = None
