"""A million trials of the SF.1719 city, and memory against the number of trials."""

import sys

from _common import ROOT, measured

if __name__ == "__main__":
    line = [sys.executable, "-m", "geoitu", "simulate", ROOT / "sample_data/scenarios/sf1719-ngso.toml", "--trials"]
    measured([*line, 10])  # compiles
    for trials in (100_000, 1_000_000):
        run = measured([*line, trials])
        print(f"{trials:>9,} trials: {run.time_s:.1f} s, {run.peak_mb:.0f} MB")
