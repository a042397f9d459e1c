"""1,000 sites checked with terrain, and one tile of visibility for a satellite 30° up."""

import numpy as np
import pandas as pd
from _common import best_s, sudetes

import geoitu


def checks() -> None:
    rng, count = np.random.default_rng(1), 1000
    sites = pd.DataFrame(
        {"id": range(count), "lon": rng.uniform(15.2, 17.8, count), "lat": rng.uniform(50.2, 51.8, count)}
    )
    sites = sites.assign(antenna_height_m=25, frequency_ghz=26, gain_dbi=42, eirp_density_dbw_mhz=32, atpc_range_db=8)
    sites = sites.assign(azimuth_deg=rng.uniform(0, 360, count), elevation_deg=rng.uniform(-1, 3, count))
    geoitu.check_sites(sites, geoitu.open_terrain(sudetes()))


def visibility() -> None:
    terrain = geoitu.open_terrain(sudetes() / "N50E016.hgt")
    geoitu.satellite_visibility(terrain, satellite_lon_deg=-1, height_m=5, frequency_ghz=28)


if __name__ == "__main__":
    print(f"1,000 checks: {best_s(checks, 2):.1f} s")
    print(f"One tile of visibility: {best_s(visibility):.2f} s")
