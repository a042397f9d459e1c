"""Large registers: zones of 10,000 and of 100,000 sites, 10,000 stations against 10,000 sites, and two Dask workers."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import Measured, measured, sudetes
from distributed import LocalCluster

# A short hop's dish in the commonest band for them, whose zone reaches some 20 km at most
DISH = {"antenna_height_m": 20, "elevation_deg": 0, "frequency_ghz": 38, "gain_dbi": 38, "bandwidth_mhz": 28}
DISH |= {"noise_figure_db": 8}


def register(path: Path, count: int, seed: int = 9, **cells: object) -> Path:
    rng = np.random.default_rng(seed)
    places = {"id": range(count), "lon": rng.uniform(15.3, 17.7, count), "lat": rng.uniform(50.2, 51.8, count)}
    sites = pd.DataFrame(places | cells)
    (sites.assign(azimuth_deg=rng.uniform(0, 360, count)) if "gain_dbi" in cells else sites).to_csv(path, index=False)
    return path


def run(name: str, *words: object) -> Measured:
    before = os.times()
    found = measured([sys.executable, "-m", "geoitu", *words, "--dem", sudetes(), "--terminal", "leosat-1"])
    processor_s = sum(os.times()[2:4]) - sum(before[2:4])
    print(
        f"{name}: {found.time_s:,.1f} s, {processor_s:,.1f} s of processor time and {found.peak_mb:,.0f} MB", flush=True
    )
    return found


def zones(folder: Path, name: str, count: int, *more: object) -> Measured:
    (output := folder / "z.gpkg").unlink(missing_ok=True)
    return run(name, "zones", register(folder / "sites.csv", count, **DISH), "-o", output, *more)


def workers(folder: Path) -> None:
    with LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        times_s, there = [], ("--scheduler", cluster.scheduler_address)
        for count in (1, 2):
            cluster.scale(count)
            cluster.wait_for_workers(count)
            zones(folder, "Starting the workers", 40, *there)
            times_s.append(zones(folder, f"500 sites on {count}", 500, *there).time_s)
    print(f"Two Dask workers against one: {times_s[0] / times_s[1]:.2f}")


def screen(folder: Path) -> None:
    stations = register(folder / "stations.csv", 10_000, 1, antenna_height_m=5, frequency_ghz=38)
    sites = register(folder / "sites.csv", 10_000, **DISH)
    run("10,000 by 10,000, on one channel", "screen", stations, "--sites", sites, "-o", folder / "s.gpkg")


def scale(folder: Path) -> None:
    """The zones are cut at 2 km, which leaves all the work that could grow with the number of sites."""
    few, many = (zones(folder, f"{count:,} sites", count, "--max-distance=2") for count in (10_000, 100_000))
    print(f"{many.peak_mb / few.peak_mb:.2f} times the memory")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (workers, screen, scale)}
    with tempfile.TemporaryDirectory() as name:
        zones(Path(name), "Compiling", 10)
        for part in sys.argv[1:] or parts:
            parts[part](Path(name))
