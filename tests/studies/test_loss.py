from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import SAMPLE_DEM

LOSS = "loss --height 15 --frequency 28 --json"
TERMS = ("free_space_db", "polarisation_db", "gas_db", "beam_spreading_db", "scintillation_db", "diffraction_db")


def test_the_budget_straight_up(cli):
    found = cli(
        LOSS, "--lat 0 --lon 5 --satellite 5 --satellite-altitude 550 --smooth-earth --no-climate --percent 1,99"
    ).json
    sigma_db = (0.0036 + 0.00475) * 28 ** (7 / 12)
    assert found["free_space_db"] == approx(92.45 + 20 * np.log10(28 * 549.985))
    assert found["gas_db"] == approx(0.2357, rel=0.02)
    assert [b["scintillation_db"] for b in found["budgets"]] == approx([-2.672 * sigma_db, 3 * sigma_db], rel=0.005)
    assert found["total_db"] == approx(sum(found[term] for term in TERMS))
    assert "default of 7.5" in found["notes"][0]


def test_a_low_ray_takes_its_obstacle_from_the_terrain_and_says_what_is_out_of_range(cli):
    site = ("--lat 36.601 --lon -84.185 --satellite -160 --dem", SAMPLE_DEM)
    found = cli(LOSS, "--no-climate --plot l.svg", *site).json
    assert (
        found["diffraction_db"] == cli("clearance --height 15 --frequency 28 --json", *site).json["diffraction_loss_db"]
    )
    assert any("under 4°" in note for note in found["notes"])
    assert "Loss not exceeded" in Path("l.svg").read_text()


def test_ducting_relieves_a_low_horizon_for_short_times(cli):
    found = cli(LOSS, "--lat 0 --lon 0 --satellite 82.6 --smooth-earth --no-climate --percent 0.01,50").json
    rare, median = (budget["diffraction_db"] for budget in found["budgets"])
    assert (found["status"], median > 10, rare < median - 10) == ("blocked", True, True)


def test_a_satellite_far_below_the_horizon_has_no_total(cli):
    found = cli(LOSS, "--lat 50 --lon 10 --satellite -170 --smooth-earth --no-climate").json
    assert (found["status"], found["total_db"], found["gas_db"]) == ("blocked", None, None)


def test_the_maps_know_singapore_from_the_sahara(cli):
    wet, dry = (
        cli(LOSS, "--smooth-earth --satellite 60", place).json
        for place in ("--lat 1.3 --lon 103.8", "--lat 24 --lon 12")
    )
    assert (20 < wet["vapour_density_g_m3"] < 25, dry["vapour_density_g_m3"] < 7) == (True, True)
    assert wet["wet_refractivity"] > 110 > 40 > dry["wet_refractivity"]


@pytest.mark.parametrize(("altitude_km", "noted"), [(20, True), (550, False)])
def test_a_platform_within_the_air_is_noted(cli, altitude_km, noted):
    found = cli(LOSS, f"--lat 0 --lon 5 --satellite 9 --satellite-altitude {altitude_km} --smooth-earth --no-climate")
    assert any("as one to space" in note for note in found.json["notes"]) == noted
