"""Peak memory for one site as the terrain model grows, and the time to open 1,000 tiles."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
from _common import best_s, measured, sudetes
from rasterio.windows import Window

import geoitu

SITE = "id,lat,lon,antenna_height_m,frequency_ghz,receiver\na,50.5,16.5,30,28.85,hub-1\n"


def write_repeated(path: Path, heights: np.ndarray, repeats: int, west: float = 16, north: float = 51) -> None:
    side = len(heights)
    layout = {"width": side * repeats, "height": side * repeats, "count": 1, "dtype": "int16", "tiled": repeats > 1}
    transform = rasterio.Affine(1 / side, 0, west, 0, -1 / side, north)
    with rasterio.open(path, "w", crs="EPSG:4326", transform=transform, nodata=-32768, **layout) as raster:
        for row, col in np.ndindex(repeats, repeats):
            raster.write(heights, 1, window=Window(col * side, row * side, side, side))


if __name__ == "__main__":
    with rasterio.open(sudetes() / "N50E016.hgt") as tile:
        ground = tile.read(1)[:1200, :1200]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "site.csv").write_text(SITE)
        for repeats in (1, 1, 10):  # the first run compiles
            write_repeated(folder / "dem.tif", ground, repeats)
            zones = ["zones", folder / "site.csv", "--dem", folder / "dem.tif", "--terminal", "leosat-1"]
            run = measured([sys.executable, "-m", "geoitu", *zones, "-o", folder / "z.gpkg", "--overwrite"])
            print(f"{repeats**2 * ground.size:>12,} cells: {run.peak_mb:.0f} MB")
        (folder / "tiles").mkdir()
        for row, col in np.ndindex(25, 40):
            write_repeated(folder / f"tiles/{row}-{col}.tif", ground[:60, :60], 1, col, 60 - row)
        print(f"Opening 1,000 tiles: {best_s(lambda: geoitu.open_terrain(folder / 'tiles')):.2f} s")
