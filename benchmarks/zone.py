"""One zone out to 50 km all round, from opening the terrain to polygons."""

import pandas as pd
from _common import OMNI_SITE, best_s, sudetes

import geoitu


def zone(threads: int) -> pd.DataFrame:
    terrain = geoitu.open_terrain(sudetes())
    return geoitu.exclusion_zones(pd.DataFrame([OMNI_SITE]), "leosat-1", terrain, max_distance_km=50, threads=threads)


if __name__ == "__main__":
    for count in (1, 2):
        print(f"50 km zone, {count} thread(s): {best_s(lambda count=count: zone(count)):.2f} s")
