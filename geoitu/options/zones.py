"""The options of `zones`."""

from collections.abc import Iterable
from dataclasses import field
from typing import Annotated, Any

from geoitu import _defaults
from geoitu.errors import InputError
from geoitu.options import shared
from geoitu.options.models import ScreenOptions, SeaOptions
from geoitu.options.option import Location, Option, TableSource, number, path, switch
from geoitu.options.shared import (
    AnyTerminal,
    Plotted,
    RegisterOptions,
    Reported,
    Spread,
    Strict,
    TerrainOptions,
    Updating,
)

TERMINAL_HEIGHT = number("--terminal-height", "M", "Terminal height", "Above ground.", (0, 10_000))


class ZoneOptions(ScreenOptions):
    """What a zone depends on, besides its site, the terminal and the terrain."""

    terminal_height_m: Annotated[float, TERMINAL_HEIGHT] = _defaults.TERMINAL_HEIGHT_M
    max_distance_km: Annotated[float | None, shared.MAX_DISTANCE] = None
    simplify_m: Annotated[float | None, shared.SIMPLIFY] = None
    bands_db: Annotated[
        Iterable[float],
        Option("numbers", "--bands", "DB,DB,...", "Bands", "Add the ground this far over the limit.", (0, 200)),
    ] = ()

    @property
    def levels_db(self) -> list[float]:
        """The limit itself, then each band above it."""
        return sorted({0.0, *self.bands_db})

    def recorded(self) -> dict[str, Any]:
        return super().recorded() | {"bands_db": self.levels_db[1:]}


class ZonesRequest(
    ZoneOptions, SeaOptions, TerrainOptions, Plotted, Reported, RegisterOptions, Strict, Updating, Spread
):
    sites: Annotated[TableSource, shared.SITES] = field(kw_only=False)
    terminal: Annotated[AnyTerminal, shared.TERMINAL]
    output: Annotated[Location | None, shared.OUTPUT] = None
    keep_history: Annotated[
        bool, switch("--keep-history", "Keep history", "From now on, keep replaced zones in the layer zone_history.")
    ] = False
    raster: Annotated[
        Location | None, path("--raster", "FOLDER", "Margin rasters", "Write each site's margin as a GeoTIFF.")
    ] = None
    register: Annotated[
        str | None,
        Option(
            "text",
            "--register",
            "NAME",
            "Register's name",
            "Which register these rows are, whatever the file is called. By default, the output's unnamed one.",
        ),
    ] = None
    changes_only: Annotated[
        bool,
        switch(
            "--changes-only",
            "Changes only",
            "Update from a file of changes: its licences are replaced or removed, and all others stay.",
        ),
    ] = False

    def check(self) -> None:
        for name in ("overwrite", "prune"):
            if self.changes_only and getattr(self, name):
                raise InputError(f"give `changes_only` or `{name}`, not both: `{name}` would remove all other sites")
        super().check()
        for name in ("keep_history", "changes_only"):
            if getattr(self, name) and not self.output:
                raise InputError(f"`{name}` goes with `output`")
        if self.register is not None and not (isinstance(self.register, str) and self.register.strip()):
            raise InputError(f"`register` takes a name, not {self.register!r}")
