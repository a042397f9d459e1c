"""Where the time of one 50 km zone goes: the start of a process, and the parts that run on one thread."""

import sys

from _common import best_s, quickest, sudetes
from zone import zone

from geoitu.terrain import shapes

STEPS = {
    "Python, and the command line": "import geoitu.cli.main\ngeoitu._lazy.is_one_command = True",
    "importing numpy, numba, rasterio, pyproj, shapely and pydantic": "import geoitu.studies.zones.study",
    "starting numba, and loading a cached kernel": "from geoitu.itu import p619\n"
    "p619.ray_altitude_m(1, altitude_m=0, elevation_deg=0)",
    "importing pyogrio": "from geoitu._lazy import import_lean\nimport_lean('pyogrio', ['geopandas', 'pandas'])",
}

if __name__ == "__main__":
    code, before_s = "import os\n", 0.0
    for name, step in STEPS.items():
        code += step + "\n"
        time_s = quickest([sys.executable, "-c", code + "os._exit(0)"]).time_s
        print(f"{time_s - before_s:.2f} s  {name}")
        before_s = time_s
    one_s, two_s = (best_s(lambda threads=threads: zone(sudetes(), threads), 5) for threads in (1, 2))
    shape = zone(sudetes(), 2).geometry[0]
    finish_s = best_s(lambda: (shapes.valid_multipolygon(shape), shapes.area_km2(shape), shapes.for_map(shape)))
    print(f"{one_s:.2f} s on one thread and {two_s:.2f} s on two, so {2 * two_s - one_s:.2f} s is serial")
    print(f"{finish_s:.2f} s  of it validating and measuring the polygons")
