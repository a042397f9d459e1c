from math import exp, log10, sqrt

import numpy as np
import pytest
from pytest import approx

from geoitu.errors import InputError, RangeError
from geoitu.itu import p619, p2109
from tests.support import published


def test_scintillation_matches_the_published_values():
    t = published("p618_scintillation")
    sigma_db = p619.scintillation_intensity_db(t.f_ghz, t.elevation_deg, t.n_wet, t.diameter_m * np.sqrt(t.efficiency))
    assert sigma_db == approx(t.sigma_db.values, rel=1e-8)
    assert p619.scintillation_loss_db(sigma_db, 100 - t.p_percent) == approx(t.fade_db.values, rel=1e-8)


def test_spreading_and_ducting_match_the_published_values():
    t = published("p619_beam_spreading")
    assert p619.beam_spreading_db(t.elevation_deg, t.h_km) == approx(t.loss_db.values, abs=1e-6)
    t = published("p619_ducting")
    path = {"lat": t.lat_deg, "horizon_mrad": t.horizon_mrad, "horizon_km": t.horizon_km}
    found_db = p619.ducted_diffraction_db(t.ld_db, frequency_ghz=t.f_ghz, time_percent=t.p_percent, **path)
    assert found_db == approx(t.ldtb_db.values, abs=1e-6)


def test_rain_scatter_matches_the_published_values():
    t = published("p619_rain_scatter")
    first = t.unwanted_cylinder == 1
    found = p619.rain_scatter(
        frequency_ghz=t.f_ghz,
        eirp_dbw=t.ptx_dbw + t.gain_dbi,
        unwanted_radius_m=t.r1_m.where(first, t.r2_m),
        victim_radius_m=t.r2_m.where(first, t.r1_m),
        unwanted_km=t.dtx_km,
        victim_km=t.drx_km,
        scatter_deg=t.scatter_deg,
        rain_mm_h=t.rain_mm_h,
        gas_db_km=t.gas_db_km,
        elevation_deg=t.path_elevation_deg,
        tilt_deg=t.tilt_deg,
    )
    assert approx(t[["ptxs_dbw", "peirps_dbw", "fnis_db", "l2_m"]].values, abs=1e-6) == np.array(found).T


def test_polarisation_conserves_power():
    for losses in (p619.xpd_losses([-10, 0, 25]), p619.faraday_losses([0, 0.3, 2.5])):
        assert 10 ** (-0.1 * losses.co_polar_db) + 10 ** (-0.1 * losses.cross_polar_db) == approx([1, 1, 1])
    assert p619.hydrometeor_loss_db(12) == approx(-20 * log10(np.cos(np.arctan(10**-0.6))))
    angle = p619.faraday_rotation_rad(1, 5e-5, 1e17)
    assert (angle, *p619.faraday_losses(angle)) == approx((0.118, 0.0606, 18.5825), abs=1e-4)
    assert p619.unrotated_field(np.cos(angle), np.sin(angle), angle) == approx((1, 0))


def test_rain_scatter_between_equal_crossed_beams_takes_what_the_rain_removes():
    beams = {"unwanted_radius_m": 100, "victim_radius_m": 100, "unwanted_km": 1, "victim_km": 1, "scatter_deg": 90}
    found = p619.rain_scatter(frequency_ghz=10, eirp_dbw=71, rain_mm_h=1, tilt_deg=0, **beams)
    assert found.received_dbw == approx(10 * log10(np.pi * 1e4 * 0.2 * 0.01217 / 4.343) - 112.4, abs=0.01)
    assert found.needs_full_calculation(found.received_dbw + np.array([19, 21])).tolist() == [True, False]


def test_equation_15_is_the_sum_of_its_terms():
    found_db = p619.multiple_entry_loss_db([36_000], [90], frequency_ghz=28, clutter_percent=50, building_percent=50)
    assert found_db == approx(
        92.45 + 20 * log10(28 * 36_000) + 3 + 0.2357 + p2109.building_entry_db(28, 90, 50), abs=0.01
    )


def test_spreading_is_the_slope_of_the_apparent_elevation_and_is_held_outside_its_range():
    slope = np.diff(p619.apparent_elevation_deg([1.9999, 2.0001], 1)).item() / 0.0002
    assert p619.beam_spreading_db(2, 1) == approx(-10 * log10(slope))
    assert p619.held_beam_spreading_db([2, -5, 2, 10.1], [1, 1, 9, 1]) == approx(
        [*p619.beam_spreading_db([2, -1, 2], [1, 1, 5]), 0]
    )


def test_scintillation_by_time():
    """At 1 % the polynomials are their last terms, and at 0.01 % their variable is -2."""
    assert p619.scintillation_loss_db(2, [1, 99]) == approx([-5.344, 6])
    gain, fade = 8 * 0.0597 - 4 * 0.0835 + 2 * 1.258 + 2.672, 8 * 0.061 + 4 * 0.072 + 2 * 1.71 + 3
    assert p619.scintillation_loss_db(1, [0.01, 99.99]) == approx([-gain, fade])


def test_scintillation_by_elevation_and_aperture():
    assert p619.scintillation_intensity_db(20, 90, 50, [0, 30]) == approx([0.0086 * 20 ** (7 / 12), 0], rel=0.005)
    assert p619.scintillation_intensity_db(20, 30, 50) / p619.scintillation_intensity_db(20, 90, 50) == approx(2**1.2)
    assert p619.effective_diameter_m(40, 10) == approx(3 / np.pi)


def test_an_aperture_averages_scintillation():
    """At the zenith the layer is 1,000 m deep, so this dish has x = 1."""
    point_db, dish_db = p619.scintillation_intensity_db(20, 90, 50, [0, sqrt(1000 / (1.22 * 20))])
    assert dish_db / point_db == approx(sqrt(3.86 * 2 ** (11 / 12) * np.sin(11 * np.pi / 24) - 7.08), rel=1e-3)


def test_ducting_relieves_diffraction_only_for_less_time_than_ducts_last():
    path = {"frequency_ghz": 5, "lat": 0, "horizon_mrad": 0, "horizon_km": 5}
    assert p619.ducted_diffraction_db(40, time_percent=[10**-0.33, 47], **path) == approx(
        [40 - 3.14 - 12, 40], abs=0.001
    )


@pytest.mark.parametrize(("lat", "beta"), [(-50, 10**0.92), (75, 4.17)])
def test_ducting_for_half_the_time_that_ducts_last(lat, beta):
    """At 5 GHz the duct is taken to be 100 km long."""
    fading = exp(-(9.51 - 4.8 * log10(beta) + 0.198 * log10(beta) ** 2) * 1e-6 * 100**1.13)
    gamma = 1.076 / (2.0058 - log10(beta)) ** 1.012 * fading
    found_db = p619.ducted_diffraction_db(
        40, frequency_ghz=5, time_percent=beta / 2, lat=lat, horizon_mrad=0, horizon_km=5
    )
    assert found_db == approx(40 - 1.57 * log10(2) + 12 * (0.5**gamma - 1))


def test_a_raised_horizon_shields_a_site_from_a_duct():
    path = {"frequency_ghz": 1, "time_percent": 0.01, "lat": 0, "horizon_km": 1}
    level_db, raised_db = p619.ducted_diffraction_db(60, horizon_mrad=[0, 2.1], **path)
    assert raised_db - level_db == approx(20 * log10(1 + 0.361 * 2) + 0.264 * 2)


@pytest.mark.parametrize(("unwanted_m", "victim_m", "length_m"), [(10, 40, 160), (40, 10, 160 * sqrt(3) / 2)])
def test_rain_scatter_between_unequal_beams_at_30_degrees(unwanted_m, victim_m, length_m):
    """Only the rain in the narrow beam counts. P.838's Table 5 gives its loss at 20 GHz."""
    beams = {"unwanted_radius_m": unwanted_m, "victim_radius_m": victim_m, "unwanted_km": 2, "victim_km": 5}
    path = {"frequency_ghz": 20, "eirp_dbw": 71, "rain_mm_h": 32, "tilt_deg": 0, "gas_db_km": 0.1} | beams
    taken = 1 - 10 ** (-0.09164 * 32**1.0568 * length_m / 10_000)
    eirp_dbw = 10 * log10(np.pi * 10**2 * taken * 160 / length_m / 2**2) - 0.2
    anisotropy_db = 0.004 * sqrt(3) / 2 * (2 * 10**1.6 - 2.5 * 10**1.7)
    assert p619.rain_scatter(scatter_deg=30, **path) == approx(
        (eirp_dbw + anisotropy_db - 40 - 0.5 - 92.4, eirp_dbw, anisotropy_db, 160 * sqrt(3) / 2), abs=0.002
    )
    with pytest.raises(InputError, match="rain cell"):
        p619.rain_scatter(scatter_deg=30, **path | {"victim_radius_m": 1300})


def test_equation_14_is_the_sum_of_its_terms():
    terms = ("free_space_db", "polarisation_db", "gas_db", "beam_spreading_db", "scintillation_db", "diffraction_db")
    assert p619.single_entry_loss_db(**{name: 2**place for place, name in enumerate(terms)}) == 63


@pytest.mark.parametrize(
    "call",
    [
        lambda: p619.beam_spreading_db(11, 0),
        lambda: p619.scintillation_intensity_db(20, 3, 50),
        lambda: p619.scintillation_loss_db(1, 0),
        lambda: p619.free_space_loss_db(1, 101),
    ],
)
def test_input_outside_the_stated_range_is_refused(call):
    with pytest.raises(RangeError):
        call()
