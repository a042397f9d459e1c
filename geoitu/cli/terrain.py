"""geoitu terrain"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

from geoitu.cli import _console, _options as shared, _registers
from geoitu.cli._options import option
from geoitu.errors import InputError, listed, warn

if TYPE_CHECKING:
    from geoitu.studies.terrain_description import TerrainDescription


def _write_rasters(found: "TerrainDescription") -> None:
    west, south, east, north = found.bounds_deg
    _console.write(f"Latitude {south:.3f} to {north:.3f}, longitude {west:.3f} to {east:.3f}")
    if found.fetched:
        _console.write("Copernicus is not read here. A study downloads the missing tiles, unless cached or open sea")
    if not found.rasters:
        return
    _console.write_table(
        {"Rasters": "", "CRS": "", "Cell (m)": "", "Heights": ""}
        | {"Lowest (m)": ",.1f", "Highest (m)": ",.1f", "Void cells": ","},
        [
            (
                listed((Path(name).name for name in group.names), 1),
                group.crs,
                " x ".join(f"{side_m:.1f}" for side_m in group.resolution_m),
                f"{group.height_unit}, {'declared' if group.unit_declared else 'not declared'}",
                group.lowest_m,
                group.highest_m,
                group.void_cells,
            )
            for group in found.rasters
        ],
    )
    read, cells = (sum(getattr(group, name) for group in found.rasters) for name in ("cells_read", "cells"))
    if read < cells:
        _console.write(f"Heights and voids are from a sample: {read:,} of {cells:,} cells")


def _write_sites(found: "TerrainDescription") -> None:
    _console.write("")
    _console.write_table(
        {"Site": "", "Ground": "", "Reach (km)": ".1f", "Missing tiles": "", "Void tiles": ""},
        [
            (
                site.site_id,
                "known" if site.on_terrain else "unknown",
                site.reach_km,
                listed(site.missing_tiles, 4) or None,
                listed(site.void_tiles, 4) or None,
            )
            for site in found.sites
        ],
    )
    _console.write(f"Missing tiles: {' '.join(found.missing_tiles) or 'none'}")
    if found.void_tiles:
        _console.write(f"Void tiles: {' '.join(found.void_tiles)}")


@shared.grouped
def terrain(
    *,
    register_path: Annotated[Path | None, Argument(metavar="[SITES]", help="A register to list tiles for.")] = None,
    sites: Annotated[Path | None, option("--sites", "SITES", "The same as the argument.")] = None,
    ground: shared.TerrainOptions,
    terminal: Annotated[str, shared.TERMINAL] = "leosat-1",
    max_distance_km: Annotated[
        float | None, option("--max-distance", "KM", "Look no farther. Round a transmitter, 100 km by default.")
    ] = None,
    reading: _registers.RegisterOptions,
    as_json: shared.Json = False,
) -> None:
    """Show what the terrain holds, and which tiles it lacks for a register.

    A receiver needs ground as far as its zone for --terminal could reach.
    """
    from geoitu.io.terminals import read_terminal
    from geoitu.studies.terrain_description import describe_for_sites
    from geoitu.studies.zones.options import ZoneOptions

    if register_path and sites:
        raise InputError("give the register once: as SITES or with --sites")
    if not ground.dem:
        raise InputError("give --dem PATH: the terrain to describe")
    options = ZoneOptions(terminal=read_terminal(terminal), max_distance_km=max_distance_km)
    registers = [reading.read(path, None) for path in (register_path, sites) if path]
    for register in registers:
        if register.rejected:
            warn(f"skipped in {register.source}: {listed(map(str, register.rejected), 5)}")
    model, records = ground.open(), [site for register in registers for site in register.sites]
    with _console.progress("Terrain") as progress:
        found = describe_for_sites(model, records, options, progress)
    if as_json:
        _console.write_json(_console.plain(found) | _registers.rejected_json(*registers))
    else:
        _write_rasters(found)
        if found.sites:
            _write_sites(found)
    _registers.exit_if_in_part(*registers)
