"""A P.452 zone against an SF.1719 zone, by turns; and the memory of one that reaches 500 km."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from _common import OMNI_SITE, best_s, measured, sudetes

import geoitu

DISH = {"pattern": "f699", "gain_dbi": 45, "azimuth_deg": 20, "frequency_ghz": 6, "max_interference_dbw": -170}


def main() -> None:
    terrain = geoitu.open_terrain(sudetes())
    for frequency_ghz in (28.85, 6):
        site = pd.DataFrame([OMNI_SITE | {"frequency_ghz": frequency_ghz}])
        zone = partial(geoitu.exclusion_zones, site, "leosat-1", terrain, max_distance_km=50)
        turns = [[best_s(partial(zone, model=model), 1) for model in ("sf1719", "p452")] for _ in range(5)]
        plain_s, whole_s = map(min, zip(*turns, strict=True))
        print(f"50 km at {frequency_ghz} GHz: both limits take {whole_s:.2f} s, {whole_s / plain_s:.1f} times SF.1719")
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame([OMNI_SITE | DISH]).to_csv(register := Path(folder) / "dish.csv", index=False)
        command = [sys.executable, "-m", "geoitu", "zones", register, "--terminal", "leosat-1", "--model", "p452"]
        run = measured([*command, "--dem", sudetes(), "--missing", "sea", "-o", output := Path(folder) / "dish.gpkg"])
        reach_km = (
            geoitu.jobs.zones(
                register, terminal="leosat-1", model="p452", dem=sudetes(), missing="sea", output=output, update=True
            )
            .zones[0]
            .max_distance_km
        )
        print(f"A 6 GHz dish whose zone reaches {reach_km:.0f} km: {run.time_s:.1f} s and {run.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
