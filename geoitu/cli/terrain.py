"""geoitu terrain"""

from pathlib import Path
from typing import TYPE_CHECKING

from geoitu.cli import _console
from geoitu.errors import listed

if TYPE_CHECKING:
    from geoitu.studies.terrain_description import TerrainDescription

HELP = """Show what the terrain holds, and which tiles it lacks for a register.

A receiver needs ground as far as its zone for --terminal could reach.
"""


def _write_rasters(terrain: "TerrainDescription") -> None:
    west, south, east, north = terrain.bounds_deg
    _console.write(f"Latitude {south:.3f} to {north:.3f}, longitude {west:.3f} to {east:.3f}")
    if terrain.fetched:
        _console.write("Copernicus is not read here. A study downloads the missing tiles, unless cached or open sea")
    if not terrain.rasters:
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
            for group in terrain.rasters
        ],
    )
    cells_read = sum(group.cells_read for group in terrain.rasters)
    cells = sum(group.cells for group in terrain.rasters)
    if cells_read < cells:
        _console.write(f"Heights and voids are from a sample: {cells_read:,} of {cells:,} cells")


def _write_sites(terrain: "TerrainDescription") -> None:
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
            for site in terrain.sites
        ],
    )
    _console.write(f"Missing tiles: {' '.join(terrain.missing_tiles) or 'none'}")
    if terrain.void_tiles:
        _console.write(f"Void tiles: {' '.join(terrain.void_tiles)}")


def show(terrain: "TerrainDescription") -> None:
    _write_rasters(terrain)
    if terrain.sites:
        _write_sites(terrain)
