"""The ground that is in doubt for lack of a zone covers all of that zone, once it is drawn."""

import random

import numpy as np
import pandas as pd
import pytest
import shapely

from geoitu import Terminal, jobs
from tests.support import polar

SITES_PER_CASE = 6
POINTINGS = ["unpointed", "tracking", "geostationary"]


def random_site(rng, site_id, bounds_deg):
    west, south, east, north = bounds_deg
    antenna = rng.choice(
        [
            {"receiver": "sub-a"},
            {"receiver": "sub-b"},
            {"receiver": "hub-1"},
            {"receiver": "hub-4"},
            {"receiver": "hub-2", "system": "p-mp-hub", "pattern": "omni"},
            {"receiver": "sub-b", "pattern": "sector", "gain_dbi": 18, "beamwidth_deg": rng.choice([30, 60, 120])},
        ]
    )
    return antenna | {
        "id": site_id,
        "lon": rng.uniform(west + 0.02, east - 0.02),
        "lat": rng.uniform(south + 0.02, north - 0.02),
        "antenna_height_m": rng.choice([3, 25, 150]),
        "frequency_ghz": 28.35,
        "azimuth_deg": rng.uniform(0, 360),
        "elevation_deg": rng.choice([0, rng.uniform(-3, 3), rng.uniform(-30, 30)]),
        # From zones that hug the mast to some of tens of km
        "max_interference_dbw": rng.uniform(-125, -85),
    }


def random_options(rng, model, pointing):
    options = {
        "model": model,
        "terminal_height_m": rng.choice([1.5, 5, 40]),
        "discrimination": rng.choice(["azimuth", "3d"]),
        "simplify_m": rng.choice([None, None, 100]),
    }
    if model == "p452":
        options |= {"delta_n": 45, "n0": 320}
    if pointing == "tracking":
        options["min_elevation_deg"] = rng.choice([5, 25])
    if pointing == "geostationary":
        options["satellite_lon_deg"] = rng.choice([-155, -100, -20])
    return options


@pytest.mark.parametrize("pointing", POINTINGS)
@pytest.mark.parametrize("model", ["sf1719", "p452"])
@pytest.mark.parametrize("ground", ["terrain", "smooth"])
def test_no_part_of_a_zone_is_clear_before_it_is_drawn(ground, model, pointing, jacksboro, tmp_path):
    rng = random.Random(f"{ground} {model} {pointing}")
    terrain = {"dem": jacksboro} if ground == "terrain" else {"smooth_earth": True}
    options = random_options(rng, model, pointing) | terrain
    terminal = Terminal(name="later", power_dbw=rng.uniform(-25, -10), bandwidth_mhz=10, gain_dbi=rng.choice([35, 45]))
    sites = [random_site(rng, f"s{number}", jacksboro.bounds_deg) for number in range(SITES_PER_CASE)]
    # The store knows the terminal from a receiver on another channel, and the sites from a run for another terminal.
    output = tmp_path / "zones.gpkg"
    elsewhere = pd.DataFrame([sites[0] | {"frequency_ghz": 29.4, "max_interference_dbw": -60}])
    jobs.zones(elsewhere, register="elsewhere", terminal=terminal, output=output, **options)
    faint = Terminal(name="faint", power_dbw=-80, bandwidth_mhz=10, gain_dbi=35)
    jobs.zones(pd.DataFrame(sites), terminal=faint, output=output, update=True, **terrain)
    jobs.export(output, tmp_path / "doubt.csv", layer="cut_off")
    doubts = pd.read_csv(tmp_path / "doubt.csv").query("terminal == 'later'").set_index("site_id")

    fresh = jobs.zones(pd.DataFrame(sites), terminal=terminal, **options).to_frame()
    assert fresh.area_km2.sum() > 0
    for site in sites:
        mast = site["lon"], site["lat"]
        vertices = shapely.get_coordinates(fresh.geometry[fresh.site_id == site["id"]])
        places = np.vstack([mast, vertices])
        metres = polar(*mast, *places.T)[1]
        is_covered = shapely.intersects_xy(shapely.from_wkt(doubts.WKT[site["id"]]), *places.T)
        assert is_covered.all(), f"{site}, {terminal}, {options}: clear at {metres[~is_covered].round()} m"
        # Asking of every vertex would take minutes, so these show that a lookup goes by that ground.
        for lon, lat in (mast, places[metres.argmax()].tolist()):
            answer = jobs.lookup(output, lon=lon, lat=lat, frequency_ghz=28.35, bandwidth_mhz=10, terminal="later")
            assert answer.verdict == "unassessed" and site["id"] in answer.sites
