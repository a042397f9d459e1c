"""Terms that otherwise only the published validation files reach, against closed forms and printed tables."""

from math import exp, log10, sqrt

import numpy as np
import pytest
from pytest import approx

from geoitu.itu import p452, p526, p619, p676, p838, p2108, p2109

ONE_SIGMA_PERCENT = 84.134475


def test_a_screen_whose_three_edges_touch_the_ray():
    """Each edge passes half the field: the three add in phase at the least, and in power on average."""
    assert p526.finite_screen_loss_db(0, 0, 0) == approx(-20 * log10(3 / 2), abs=0.02)
    assert p526.finite_screen_loss_db(0, 0, 0, mean=True) == approx(-10 * log10(3 / 4), abs=0.02)
    assert p526.finite_screen_loss_db(1, 1e6, 1e6) == approx(13.86, abs=0.1)


def test_a_duct_over_200_km_of_level_inland_ground():
    """P.452 §4.4 by hand, with τ = 1 and no shielding, roughness or coast."""
    radius_km, d_km, percent = 6371 * 157 / 112, 200, 0.01
    horizon_km = sqrt(0.2 * radius_km)
    mu1 = (10 ** (-d_km / 9.4) + 10**-4.25) ** 0.2
    beta0 = 10 ** (1.67 - 0.015 * 50) * mu1 ** (1 - 0.935 + 0.0176 * 50)
    beta = beta0 * (500 * d_km**2 / (radius_km * 400)) ** (-0.6 - 3.5e-9 * d_km**3.1)
    decay = (9.51 - 4.8 * log10(beta) + 0.198 * log10(beta) ** 2) * 1e-6 * d_km**1.13
    gamma = 1.076 / (2.0058 - log10(beta)) ** 1.012 * exp(-decay)
    time_db = -12 + (1.2 + 0.0037 * d_km) * log10(percent / beta) + 12 * (percent / beta) ** gamma
    angle_db = 0.05 * 6 ** (1 / 3) * (d_km - 2 * horizon_km)
    gas_db = d_km * p676.specific_attenuation(6, dry_pressure_hpa=1013).total_db_km
    path = {"frequency_ghz": 6, "tx_height_m": 100, "rx_height_m": 100, "lat": 50, "delta_n": 45, "n0": 325}
    found = p452.basic_loss(np.linspace(0, d_km, 4001), np.zeros(4001), percent=percent, **path)
    assert found.beta0_percent == approx(beta0)
    assert found.ducting_db == approx(102.45 + 20 * log10(12 * horizon_km) + angle_db + time_db + gas_db, abs=0.01)


@pytest.mark.parametrize(
    ("frequency_ghz", "horizontal", "vertical"),
    [(20, (0.09164, 1.0568), (0.09611, 0.9847)), (30, (0.2403, 0.9485), (0.2291, 0.9129))],
)
def test_rain_coefficients_are_those_of_p838_table_5(frequency_ghz, horizontal, vertical):
    assert p838.rain_coefficients(frequency_ghz, 0, 0) == approx(horizontal, rel=5e-4)
    assert p838.rain_coefficients(frequency_ghz, 0, 90) == approx(vertical, rel=5e-4)
    assert p838.rain_coefficients(frequency_ghz, 90, 0).k == approx((horizontal[0] + vertical[0]) / 2, rel=5e-4)


def test_clutter_away_from_the_zenith_and_the_median():
    expected_db = (93 * 30**0.175 * np.log(2) / np.tan(0.025 + np.pi / 4)) ** 0.25 - 1
    assert p2108.earth_space_clutter_db(30, 45, 50) == approx(expected_db)
    assert p2108.earth_space_clutter_db(30, 90, ONE_SIGMA_PERCENT) == approx(0.6, abs=1e-3)
    # At 2 km the long path's term rules, whose deviation is 4 dB.
    assert np.diff(p2108.terrestrial_clutter_db(28, 2, [50, ONE_SIGMA_PERCENT])) == approx(4, abs=0.1)


def test_entry_into_a_thermally_efficient_building():
    a_db, b_db = 28.19 - 3 + 8.48 + 0.212 * 30 + 13.5 + 3.8, 27.8 - 2.9 + 9.4 - 2.1
    found_db = p2109.building_entry_db(10, 30, ONE_SIGMA_PERCENT, building="thermally_efficient")
    assert found_db == approx(10 * log10(10 ** (a_db / 10) + 10 ** (b_db / 10) + 10**-0.3), abs=0.01)


def test_an_aperture_averages_scintillation():
    """At the zenith the layer is 1,000 m deep, so this dish has x = 1."""
    point_db, dish_db = p619.scintillation_intensity_db(20, 90, 50, [0, sqrt(1000 / (1.22 * 20))])
    assert dish_db / point_db == approx(sqrt(3.86 * 2 ** (11 / 12) * np.sin(11 * np.pi / 24) - 7.08), rel=1e-3)


def test_a_raised_horizon_shields_a_site_from_a_duct():
    path = {"frequency_ghz": 1, "time_percent": 0.01, "lat": 0, "horizon_km": 1}
    level_db, raised_db = p619.ducted_diffraction_db(60, horizon_mrad=[0, 2.1], **path)
    assert raised_db - level_db == approx(20 * log10(1 + 0.361 * 2) + 0.264 * 2)
