"""What the benchmarks share."""

import os
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
LON, LAT = 16.30, 50.85
# So low a limit that no radial stops early
OMNI_SITE = {"id": "bench", "lon": LON, "lat": LAT, "antenna_height_m": 30, "frequency_ghz": 28.85}
OMNI_SITE |= {"pattern": "omni", "gain_dbi": 10, "bandwidth_mhz": 28, "max_interference_dbw": -170}

warnings.simplefilter("ignore")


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
