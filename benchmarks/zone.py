"""One zone out to 50 km all round, from opening the terrain to polygons: python zone.py [TERRAIN [MODEL]]"""

import sys

import pandas as pd
from _common import OMNI_SITE, best_s, sudetes

import geoitu

# As pycraf's map has it: one percentage of time, and a given climate
MODELS = {"sf1719": {}, "p452": {"model": "p452", "percent": 50, "long_term_only": True, "delta_n": 45, "n0": 325}}


def zone(dem: str, threads: int = 2, model: str = "sf1719") -> pd.DataFrame:
    terrain, site = geoitu.open_terrain(dem), pd.DataFrame([OMNI_SITE])
    return geoitu.exclusion_zones(site, "leosat-1", terrain, max_distance_km=50, threads=threads, **MODELS[model])


if __name__ == "__main__":
    dem, model = [*sys.argv[1:], *(sudetes(), "sf1719")[len(sys.argv) - 1 :]]
    print(f"{best_s(lambda: zone(dem, model=model)):.3f}")
