"""geoitu beside each peer that is installed, on the same terrain in one run."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from _common import LAT, LON, OMNI_SITE, ROOT, Measured, best_s, measured, peer_python, quickest, sudetes
from rasterio.merge import merge
from rasterio.warp import Resampling, calculate_default_transform, reproject
from sites import visibility
from zone import zone

import geoitu
from geoitu.itu import p526
from geoitu.terrain import geodesy

GEOITU = [Path(sys.executable).with_name("geoitu")]
PYCRAF = ROOT / "benchmarks/pycraf_peer.py"


def show(name: str, run: Measured) -> Measured:
    print(f"{name:<58}{run.time_s:>9.2f} s" + (f"{run.peak_mb:>8,.0f} MB" if run.peak_mb else ""), flush=True)
    return run


def median_ratio(name: str, pairs_s: list[tuple[float, float]]) -> float:
    """Of pairs timed by turns, so that a machine whose speed drifts treats both sides alike."""
    ratios, (first_s, second_s) = [first / second for first, second in pairs_s], np.median(pairs_s, axis=0)
    print(f"{name}, by turns: {first_s:.2f} s and {second_s:.2f} s; ratios {min(ratios):.2f} to {max(ratios):.2f}")
    return float(np.median(ratios))


def self_timed(command: list[object]) -> Measured:
    """For a script that prints the seconds of its own work, without start-up."""
    run = measured(command)
    return run._replace(time_s=float(run.output.split()[-1]))


def write_utm(path: Path, tiles: list[Path], cell_m: float) -> Path:
    heights, transform = merge(tiles)
    bounds = rasterio.transform.array_bounds(*heights.shape[1:], transform)
    grid, width, height = calculate_default_transform(
        "EPSG:4326", "EPSG:32633", *heights.shape[:0:-1], *bounds, resolution=cell_m
    )
    layout = {"width": width, "height": height, "count": 1, "dtype": "float32", "nodata": -32768, "tiled": True}
    with rasterio.open(path, "w", crs="EPSG:32633", transform=grid, **layout) as out:
        source = {"src_transform": transform, "src_crs": "EPSG:4326", "src_nodata": -32768}
        reproject(heights, rasterio.band(out, 1), resampling=Resampling.bilinear, **source)
    return path


def against_splat(folder: Path, ours: list[object]) -> float:
    for tile in sudetes().glob("*.hgt"):
        measured(["srtm2sdf", tile], cwd=folder)
    (folder / "tx.qth").write_text(f"tx\n{LAT}\n{360 - LON}\n30m\n")  # longitudes run west
    (folder / "tx.lrp").write_text("15\n0.005\n301\n20000\n5\n1\n0.5\n0.5\n")
    line = ["splat", "-t", "tx.qth", "-L", "5", "-R", "50", "-metric", "-olditm", "-o", "map.ppm"]
    pairs = [(measured(line, cwd=folder), measured(ours)) for _ in range(3)]
    show("SPLAT!, 50 km, at its limit of 20 GHz", pairs[0][0])
    return median_ratio("SPLAT! and the whole command", [(first.time_s, second.time_s) for first, second in pairs])


def grass(folder: Path) -> Measured:
    """Its start-up and import are left out."""
    tile = write_utm(folder / "tile.tif", [sudetes() / "N50E016.hgt"], 74)  # as many cells as the tile has
    measured(["grass", "-c", tile, folder / "grass", "--exec", "r.in.gdal", f"input={tile}", "output=dem"])
    session = ["grass", folder / "grass/PERMANENT", "--exec"]
    run = measured([*session, "r.horizon", "elevation=dem", "direction=248", "output=horizon"])
    return show(
        "GRASS r.horizon, one direction over one tile",
        run._replace(time_s=run.time_s - measured([*session, "true"]).time_s),
    )


def compare_diffraction(folder: Path, python: Path) -> None:
    rng = np.random.default_rng(452)
    ends = np.column_stack(geodesy.travel(LON, LAT, rng.uniform(0, 360, 200), rng.uniform(2, 50, 200))[:2])
    (folder / "ends.json").write_text(json.dumps(ends.tolist()))
    theirs = json.loads(measured([python, PYCRAF, sudetes(), "paths", folder / "ends.json"]).output.splitlines()[-1])
    their_db = np.array([path["loss_db"] for path in theirs])
    same_db = [p526.delta_bullington(p["d_km"], p["h_m"], 30, 5, 28.85, radius_km=9348).loss_db for p in theirs]
    stations = pd.DataFrame({"id": range(200), "lon": ends[:, 0], "lat": ends[:, 1]}).assign(
        antenna_height_m=5, frequency_ghz=28.85
    )
    site = pd.DataFrame([OMNI_SITE | {"max_interference_dbw": -399}])
    pairs = geoitu.screen_stations(stations, site, geoitu.open_terrain(sudetes()), terminal="leosat-1").pairs
    own_db = pairs.set_index(pairs.station_id.astype(int)).diffraction_db.sort_index()
    for name, losses_db in (("its own profiles", same_db), ("ours, between the same ends", own_db)):
        median, most, worst = np.percentile(np.abs(losses_db - their_db), [50, 90, 100])
        print(
            f"Diffraction against pycraf's on {name}: median {median:.2g} dB, 90 % {most:.2g} dB, most {worst:.2g} dB"
        )


def main(folder: Path) -> None:
    pd.DataFrame([OMNI_SITE]).to_csv(folder / "one.csv", index=False)
    alone = [sys.executable, ROOT / "benchmarks/zone.py"]
    show("geoitu, the 50 km SF.1719 zone from terrain to polygons", self_timed([*alone, sudetes()]))
    fine_dem = write_utm(folder / "30m.tif", sorted(sudetes().glob("*.hgt")), 30)
    show("  in steps of 30 m", self_timed([*alone, fine_dem]))
    fine = show("  by P.452, in steps of 30 m", self_timed([*alone, fine_dem, "p452"]))
    line = ["zones", folder / "one.csv", "--dem", sudetes(), "--terminal", "leosat-1", "--max-distance", 50]
    whole = [*GEOITU, *line, "-o", folder / "one.gpkg", "--overwrite"]
    show("  as a whole command", quickest(whole))
    tile = show("geoitu, one tile of visibility", Measured(best_s(visibility), 0, ""))
    show("geoitu --help", quickest([*GEOITU, "--help"]))
    zone(sudetes(), 2)  # loads the kernels
    pairs_s = [(best_s(lambda: zone(sudetes(), 1), 1), best_s(lambda: zone(sudetes(), 2), 1)) for _ in range(11)]
    ratios = {"Two threads against one": median_ratio("One thread and two", pairs_s)}
    if python := peer_python():
        theirs = show("pycraf, a 0.9° square at 3″", self_timed([python, PYCRAF, sudetes(), "map"]))
        ratios["The P.452 zone at 30 m, faster than pycraf"] = theirs.time_s / fine.time_s
        compare_diffraction(folder, python)
    if shutil.which("splat"):
        ratios["The command, faster than SPLAT!"] = against_splat(folder, whole)
    if shutil.which("grass"):
        ratios["Visibility, faster than r.horizon"] = grass(folder).time_s / tile.time_s
    if shutil.which("gdal_viewshed"):
        x, y = rasterio.warp.transform("EPSG:4326", "EPSG:32633", [LON], [LAT])
        dem = write_utm(folder / "74m.tif", sorted(sudetes().glob("*.hgt")), 74)
        sight = ["-ox", x[0], "-oy", y[0], "-oz", 30, "-tz", 5, "-md", 50_000, dem, folder / "seen.tif"]
        pairs_s = [(best_s(lambda: zone(sudetes()), 1), measured(["gdal_viewshed", *sight]).time_s) for _ in range(7)]
        ratios["The zone, slower than gdal_viewshed"] = median_ratio("The zone and gdal_viewshed", pairs_s)
    for name, ratio in ratios.items():
        print(f"{name:<58}{ratio:>9.2f} ×")
    absent = [name for name in ("splat", "grass", "gdal_viewshed") if not shutil.which(name)] + ["pycraf"] * (
        not python
    )
    print(f"Not installed: {', '.join(absent)}" if absent else "")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
