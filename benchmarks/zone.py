"""One zone out to 50 km all round, from opening the terrain to polygons: python zone.py [TERRAIN [THREADS]]"""

import sys

import pandas as pd
from _common import OMNI_SITE, best_s, sudetes

import geoitu


def zone(dem: str, threads: int) -> pd.DataFrame:
    terrain = geoitu.open_terrain(dem)
    return geoitu.exclusion_zones(pd.DataFrame([OMNI_SITE]), "leosat-1", terrain, max_distance_km=50, threads=threads)


if __name__ == "__main__":
    dem, threads = [*sys.argv[1:], *(sudetes(), 2)[len(sys.argv) - 1 :]]
    print(f"{best_s(lambda: zone(dem, int(threads)), 5):.3f}")
