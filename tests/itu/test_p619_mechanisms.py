from math import log10

import numpy as np
import pytest
from pytest import approx

from geoitu.errors import RangeError
from geoitu.itu import p619, p838, p2108, p2109
from tests.support import published


def test_clutter_matches_the_published_values():
    t = published("p2108_earth_space")
    assert (
        abs(p2108.earth_space_clutter_db(t.f_ghz, t.elevation_deg, t.p_percent) - t.loss_db) <= t.tolerance_db
    ).all()
    t = published("p2108_terrestrial")
    assert (abs(p2108.terrestrial_clutter_db(t.f_ghz, t.d_km, t.p_percent) - t.loss_db) <= t.tolerance_db).all()


def test_building_entry_matches_the_published_values():
    for kind, t in published("p2109_building_entry").groupby("building"):
        assert p2109.building_entry_db(t.f_ghz, t.elevation_deg, t.p_percent, building=kind) == approx(
            t.loss_db.values, abs=0.001
        )


def test_rain_matches_the_published_values():
    t = published("p838_rain")
    assert (
        approx(t[["k", "alpha"]].values, rel=1e-8)
        == np.array(p838.rain_coefficients(t.f_ghz, t.elevation_deg, t.tilt_deg)).T
    )
    assert p838.rain_db_km(t.rain_mm_h, t.f_ghz, t.elevation_deg, t.tilt_deg) == approx(t.gamma_db_km.values, rel=1e-8)
    t = published("p838_table")
    for tilt_deg, columns in ((0, ["k_h", "alpha_h"]), (90, ["k_v", "alpha_v"])):
        assert approx(t[columns].values, rel=0.002) == np.array(p838.rain_coefficients(t.f_ghz, 0, tilt_deg)).T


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


def test_closed_forms():
    assert p619.effective_radius_factor(-39.25) == approx(4 / 3)
    slope = np.diff(p619.apparent_elevation_deg([1.9999, 2.0001], 1)).item() / 0.0002
    assert p619.beam_spreading_db(2, 1) == approx(-10 * log10(slope))
    assert p619.scintillation_loss_db(2, [1, 99]) == approx([-5.344, 6])
    assert p619.scintillation_intensity_db(20, 90, 50, [0, 30]) == approx([0.0086 * 20 ** (7 / 12), 0], rel=0.005)
    assert p619.effective_diameter_m(40, 10) == approx(3 / np.pi)
    assert p2108.earth_space_clutter_db(30, 90, 50) == approx(0)
    long_db, short_db = 33 - 2 * log10(1.1), 35.98 + 23.9 * log10(2)
    median_db = -5 * log10(10 ** (-0.2 * long_db) + 10 ** (-0.2 * short_db))
    assert p2108.terrestrial_clutter_db(10, [2, 9], 50) == approx([median_db] * 2)
    assert p2109.building_entry_db(1, 0, 50) == approx(10 * log10(10**1.264 + 10**0.91 + 10**-0.3))
    assert p838.rain_db_km(1, 10, 0, 0) == approx(0.01217, rel=0.001)
    path = {"frequency_ghz": 5, "lat": 0, "horizon_mrad": 0, "horizon_km": 5}
    assert p619.ducted_diffraction_db(40, time_percent=[10**-0.33, 47], **path) == approx(
        [40 - 3.14 - 12, 40], abs=0.001
    )


def test_rain_scatter_between_equal_crossed_beams_takes_what_the_rain_removes():
    beams = {"unwanted_radius_m": 100, "victim_radius_m": 100, "unwanted_km": 1, "victim_km": 1, "scatter_deg": 90}
    found = p619.rain_scatter(frequency_ghz=10, eirp_dbw=71, rain_mm_h=1, tilt_deg=0, **beams)
    assert found.received_dbw == approx(10 * log10(np.pi * 1e4 * 0.2 * 0.01217 / 4.343) - 112.4, abs=0.01)
    assert found.needs_full_calculation(found.received_dbw + np.array([19, 21])).tolist() == [True, False]


@pytest.mark.parametrize("frequency_ghz", [2, 22.2, 28, 60, 90])
def test_tabulated_gas_is_within_1_percent_of_the_trace(frequency_ghz):
    rng = np.random.default_rng(7)
    path = {"frequency_ghz": frequency_ghz, "altitude_km": rng.uniform(0, 10, 600), "vapour_density_g_m3": 15}
    elevations_deg = 90.3 * rng.random(600) ** 4 - 0.3
    assert p619.tabulated_gas_loss_db(elevations_deg, **path) == approx(
        p619.gas_loss_db(elevations_deg, **path), rel=0.01
    )


def test_equation_15_is_the_sum_of_its_terms():
    found_db = p619.multiple_entry_loss_db([36_000], [90], frequency_ghz=28, clutter_percent=50, building_percent=50)
    assert found_db == approx(
        92.45 + 20 * log10(28 * 36_000) + 3 + 0.2357 + p2109.building_entry_db(28, 90, 50), abs=0.01
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: p619.beam_spreading_db(11, 0),
        lambda: p619.scintillation_intensity_db(20, 3, 50),
        lambda: p619.scintillation_loss_db(1, 0),
        lambda: p619.free_space_loss_db(1, 101),
        lambda: p2108.earth_space_clutter_db(9, 10, 50),
        lambda: p2108.terrestrial_clutter_db(28, 0.2, 50),
        lambda: p2109.building_entry_db(28, 0, 100),
        lambda: p838.rain_db_km(np.nan, 28, 0, 0),
    ],
)
def test_input_outside_the_stated_range_is_refused(call):
    with pytest.raises(RangeError):
        call()
