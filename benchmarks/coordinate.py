"""One gateway against 100,000 links across Europe, of which a twentieth stand on its terrain."""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import LAT, LON, measured, sudetes

COUNT = 100_000
GATEWAY = {"id": "gateway", "lon": LON, "lat": LAT, "antenna_height_m": 8, "frequency_ghz": 28.5, "bandwidth_mhz": 1000}
GATEWAY |= {"power_dbw": 20, "gain_dbi": 62, "pattern": "s580", "arc_west_deg": -40, "arc_east_deg": 70}
GATEWAY |= {"receive_frequency_ghz": 18.7, "receive_bandwidth_mhz": 1000, "noise_temperature_k": 220}


def main() -> None:
    rng, count = np.random.default_rng(0), 2 * COUNT
    is_near = rng.random(count) < 0.05
    links = {
        "id": np.arange(count),
        "role": ["tx", "rx"] * COUNT,
        "lon": np.where(is_near, rng.uniform(15, 18, count), rng.uniform(-8, 35, count)).round(5),
        "lat": np.where(is_near, rng.uniform(50, 52, count), rng.uniform(38, 62, count)).round(5),
        "frequency_ghz": (rng.choice([17.7, 21.2, 27.5, 37], count) + 0.028 * rng.integers(70, size=count)).round(3),
        "azimuth_deg": rng.uniform(0, 360, count).round(1),
    }
    own = {"antenna_height_m": 30, "gain_dbi": 40, "bandwidth_mhz": 28, "noise_figure_db": 6, "eirp_dbw": 35}
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(links | own | {"ground_elevation_m": 200}).to_csv(sites := Path(folder, "links.csv"), index=False)
        pd.DataFrame([GATEWAY]).to_csv(station := Path(folder, "gateway.csv"), index=False)
        run = measured(
            [sys.executable, "-m", "geoitu", "coordinate", station, "--sites", sites, "--dem", sudetes(), "--json"]
        )
    found = json.loads(run.output)
    print(
        f"{run.time_s:.0f} s and {run.peak_mb:.0f} MB; of {count:,} ends of links, {found['on_channel']:,} on channel,"
    )
    print(f"{found['in_reach']:,} in reach and {len(found['cases']):,} cases")


if __name__ == "__main__":
    main()
