"""Draw the manual's picture of one zone by both models. Give the folder of SRTM tiles N50E015 to N51E017."""

import sys
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

import geoitu

SITE = {"id": "6 GHz dish", "lon": 16.3, "lat": 50.85, "antenna_height_m": 40, "frequency_ghz": 6.2}
SITE |= {"gain_dbi": 38, "azimuth_deg": 50, "bandwidth_mhz": 30, "noise_figure_db": 4}


def main() -> None:
    terrain, sites = geoitu.open_terrain(sys.argv[1]), pd.DataFrame([SITE])
    terminal = geoitu.Terminal(name="VSAT", power_dbw=20, bandwidth_mhz=10, gain_dbi=42)
    figure = Figure(figsize=(11, 4.8), dpi=90, layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True, sharey=True)
    zones = partial(geoitu.exclusion_zones, sites, terminal, terrain, min_elevation_deg=25, max_distance_km=135)
    geoitu.plots.zones(zones(), left, sites=sites)
    geoitu.plots.zones(zones(model="p452"), right, sites=sites, terrain=terrain)
    left.imshow(right.images[0].get_array(), cmap="gray", vmin=0, vmax=1, extent=right.images[0].get_extent())
    left.set_aspect(right.get_aspect())
    figure.savefig("docs/images/models.png")


if __name__ == "__main__":
    main()
