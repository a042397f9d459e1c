"""What the benchmarks share."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
LON, LAT = 16.30, 50.85
# So low a limit that no radial stops early
OMNI_SITE = {"id": "bench", "lon": LON, "lat": LAT, "antenna_height_m": 30, "frequency_ghz": 28.85}
OMNI_SITE |= {"pattern": "omni", "gain_dbi": 10, "bandwidth_mhz": 28, "max_interference_dbw": -170}

warnings.simplefilter("ignore")
# An installation has its bytecode, so a checkout must be allowed to keep its own.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def sudetes() -> Path:
    """Six SRTM 3″ tiles, N50E015 to N51E017."""
    folder = (ROOT / os.environ.get("GEOITU_TEST_DATA", "../shared") / "terrain/sudetes").resolve()
    if not folder.is_dir():
        sys.exit("set GEOITU_TEST_DATA to a folder whose terrain/sudetes holds the SRTM tiles N50E015 to N51E017")
    return folder


def best_s(work: Callable[[], Any], repeats: int = 3) -> float:
    """The shortest of several runs, which leaves out compilation."""
    times_s = []
    for _ in range(repeats):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return min(times_s)


class Measured(NamedTuple):
    time_s: float
    peak_mb: float
    output: str


# A child's peak memory starts at its parent's, so a small Python in between starts and measures it.
_LAUNCHER = """
import resource, subprocess, sys, time
start_s = time.perf_counter()
status = subprocess.call(sys.argv[1:])
print(f"\\n{time.perf_counter() - start_s} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024}")
sys.exit(status)
"""


def measured(command: Sequence[object], **settings: Any) -> Measured:
    """Run a program to its end."""
    line = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(line, capture_output=True, text=True, errors="replace", **settings)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    output, _, figures = done.stdout.rstrip().rpartition("\n")
    return Measured(*map(float, figures.split()), output)


def quickest(command: list[object]) -> Measured:
    return min((measured(command) for _ in range(3)), key=lambda run: run.time_s)


def peer_python() -> Path | None:
    """The peers' own environment, where it exists. pycraf is GPL, and never enters ours."""
    python = Path(os.environ.get("GEOITU_PEERS", ROOT / ".venv-peers")) / "bin/python"
    return python if python.exists() else None
