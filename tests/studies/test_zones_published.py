"""SF.1719 Tables 3 to 6."""

import geopandas
import numpy as np
import pytest
from pytest import approx

from tests.support import GEOD, ROOT, site_frame, write_csv

# Main beam with the terminal at 5 m and at 30 m, then the back lobe. A single printed distance holds at both heights
TABLES = {
    "leosat-1": {
        "sub-a": (34.01, 46.39, 0.71),
        "sub-b": (29.21, 41.52, 0.87),
        "sub-c": (31.67, 44.00, 2.04),
        "sub-d": (28.90, 41.20, 0.78),
        "hub-1": (14.68, 14.68, None),
        "hub-2": (15.11, 15.11, None),
        "hub-3": (19.51, 19.51, None),
        "hub-4": (27.60, 34.42, None),
        "hub-5": (28.46, 40.76, None),
    },
    "usameo-1-90cm": {
        "sub-a": (36.00, 48.40, 1.42),
        "sub-b": (31.19, 43.52, 1.73),
        "sub-c": (33.92, 46.29, 4.41),
        "sub-d": (30.87, 43.21, 1.55),
        "hub-1": (26.05, 26.05, None),
        "hub-2": (26.93, 28.81, None),
        "hub-3": (27.78, 36.06, None),
        "hub-4": (29.84, 42.16, None),
        "hub-5": (30.70, 43.04, None),
    },
}
TERMINAL_MHZ = {"leosat-1": 3.1, "usameo-1-90cm": 2.812}
NARROW_MHZ = {"sub-c": 1.36, "hub-2": 1.36, "hub-3": 2.5, "hub-4": 1.36, "hub-5": 2.5}


@pytest.mark.parametrize(("terminal", "receiver"), [(t, r) for t in TABLES for r in TABLES[t]])
def test_the_three_settings_give_the_published_distances(cli, terminal, receiver):
    write_csv("s.csv", site_frame(receiver=receiver, azimuth_deg=0 if receiver.startswith("sub") else None))
    correction_db = max(0, 10 * np.log10(TERMINAL_MHZ[terminal] / NARROW_MHZ.get(receiver, 99)))
    low_km, high_km, back_km = TABLES[terminal][receiver]
    for height_m, expected_km in ((30, high_km), (5, low_km)):
        (row,) = cli(
            f"zones s.csv --smooth-earth --terminal {terminal} --terminal-height {height_m} -o z.geojson --json",
            f"--overwrite --earth-radius 8500 --gas-db-km 0.095 --extra-loss {1 + correction_db}",
        ).json["zones"]
        assert row["max_distance_km"] == approx(expected_km, rel=0.03)
    if back_km:
        south = geopandas.read_file("z.geojson").total_bounds[1]
        assert GEOD.inv(-84.145, 36.585, -84.145, south)[2] / 1000 == approx(back_km, rel=0.03)


def test_the_manual_counts_the_distances_that_are_held_here():
    count = sum(km is not None for table in TABLES.values() for row in table.values() for km in row)
    assert f"All {count} published distances" in " ".join((ROOT / "docs/methods.md").read_text().split())
