"""Runs in the peers' environment: python pycraf_peer.py TILES map, or TILES paths IN.json"""

import json
import sys
import time

from astropy import units as u
from pycraf import conversions, pathprof

LON, LAT = 16.30, 50.85
AIR = (28.85 * u.GHz, 293.15 * u.K, 1013 * u.hPa)
HEIGHTS = (30 * u.m, 5 * u.m)


def whole_map() -> float:
    start_s = time.perf_counter()
    data = pathprof.height_map_data(LON * u.deg, LAT * u.deg, 0.9 * u.deg, 0.9 * u.deg, map_resolution=3 * u.arcsec)
    pathprof.atten_map_fast(*AIR, *HEIGHTS, 50 * u.percent, data)
    return time.perf_counter() - start_s


def one_path(lon: float, lat: float) -> dict[str, object]:
    ends = [value * u.deg for value in (LON, LAT, lon, lat)]
    # This gradient gives an effective radius of 9,348 km.
    climate = {"delta_N": 50 * conversions.dimless / u.km, "N0": 320 * conversions.dimless}
    path = pathprof.PathProp(*AIR, *ends, *HEIGHTS, 30 * u.m, 50 * u.percent, polarization=1, **climate)
    distances, heights = pathprof.srtm_height_profile(*ends, 30 * u.m)[3:5]
    loss_db = float(pathprof.loss_diffraction(path)[0].value)
    # The profile's last step overshoots the far end, and pycraf takes that height at the path's true length.
    distances_km = [*distances.value[:-1].tolist(), float(path.distance.value)]
    return {"loss_db": loss_db, "d_km": distances_km, "h_m": heights.value.tolist()}


if __name__ == "__main__":
    pathprof.set_num_threads(2)
    pathprof.SrtmConf.set(srtm_dir=sys.argv[1], download="never", server="viewpano")
    if sys.argv[2] == "map":
        print(whole_map())
    else:
        with open(sys.argv[3]) as file:  # noqa: PTH123
            print(json.dumps([one_path(*end) for end in json.load(file)]))
