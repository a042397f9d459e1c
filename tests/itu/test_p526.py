from math import log10

import numpy as np
import pytest
from pytest import approx

from geoitu.errors import InputError
from geoitu.itu import p526
from tests import slow_paths
from tests.support import published


def test_delta_bullington_matches_every_published_case():
    cases = published("delta_bullington_cases")
    assert (cases.sea_fraction == 0).sum() == 113
    for case in cases.itertuples():
        profile = published(f"profiles/{case.profile.removesuffix('.csv')}")
        found = p526.delta_bullington(
            *(profile.d_km, profile.h_m, case.agl1_m, case.agl2_m, case.f_ghz),
            radius_km=case.radius_km,
            polarisation=case.polarisation,
            sea_fraction=case.sea_fraction,
        )
        expected = np.array([case.ld_db, case.lbulla_db, case.lbulls_db, case.ldsph_db, case.hstd_m, case.hsrd_m])
        given = ~np.isnan(expected)
        assert np.array(found)[given] == approx(expected[given], abs=1e-5), case


def test_knife_edge_follows_the_fresnel_integrals():
    exact_db = [6.0206, 13.8641, 20.6182, 32.9535]
    assert p526.knife_edge_loss_db(np.array([0, 1, 2.4, 10])) == approx(exact_db, abs=0.13)
    assert p526.knife_edge_loss_db(np.array([-0.78, -1e9, -np.inf])).tolist() == [0, 0, 0]


def test_one_edge_that_touches_the_ray_gives_bullingtons_limit():
    found = p526.delta_bullington([0, 5, 10], [0, 10, 0], 10, 10, 28, radius_km=1e15)
    assert found.bullington_db == approx(6.0329 + (1 - np.exp(-6.0329 / 6)) * 10.2, abs=1e-3)


def test_the_sphere_costs_nothing_in_sight_and_a_fixed_rate_far_beyond():
    near, far, farther = p526.smooth_sphere_loss_db([5, 200, 201], 30, 30, 28, radius_km=8500)
    assert near == 0
    assert farther - far == approx(17.6 * 21.88 * (28 / 8500**2) ** (1 / 3) - 10 * np.log10(201 / 200), abs=1e-3)


@pytest.mark.parametrize(("distances", "ground"), [([0, 1], [0, np.nan]), ([1, 2], [0, 0]), ([0, 2, 1], [0, 0, 0])])
def test_a_broken_profile_is_refused(distances, ground):
    with pytest.raises(InputError):
        p526.delta_bullington(distances, ground, 10, 10, 28, radius_km=8500)


def test_the_finite_screen_matches_the_published_values():
    t = published("p526_finite_screen")
    edges = t.v_top.values, t.v_left.values, t.v_right.values
    assert p526.finite_screen_loss_db(*edges) == approx(t.j_min_db.values, abs=1e-6)
    assert p526.finite_screen_loss_db(*edges, mean=True) == approx(t.j_av_db.values, abs=1e-6)


def test_a_screen_whose_three_edges_touch_the_ray():
    """Each edge passes half the field: the three add in phase at the least, and in power on average."""
    assert p526.finite_screen_loss_db(0, 0, 0) == approx(-20 * log10(3 / 2), abs=0.02)
    assert p526.finite_screen_loss_db(0, 0, 0, mean=True) == approx(-10 * log10(3 / 4), abs=0.02)
    assert p526.finite_screen_loss_db(1, 1e6, 1e6) == approx(13.86, abs=0.1)


def test_an_edge_one_fresnel_radius_high_lengthens_the_path_by_half_a_wave():
    radius_m = p526.fresnel_radius_m(3, 7, 10)
    assert np.hypot(3000, radius_m) + np.hypot(7000, radius_m) - 10_000 == approx(0.02998 / 2, rel=1e-5)
    assert p526.knife_edge_nu(radius_m, 3, 7, 10) == approx(np.sqrt(2))


@pytest.mark.parametrize("polarisation", ["h", "v"])
@pytest.mark.parametrize("sea_fraction", [0, 0.4, 1])
def test_the_sphere_equals_its_steps_taken_literally(polarisation, sea_fraction):
    for d_km, h1_m, h2_m, frequency_ghz in 10 ** np.random.default_rng(526).uniform((0, 0, 0, -1.5), 2, (200, 4)):
        found_db = p526.smooth_sphere_loss_db(
            d_km, h1_m, h2_m, frequency_ghz, radius_km=8500, polarisation=polarisation, sea_fraction=sea_fraction
        )
        expected_db = slow_paths.sphere_db(d_km, h1_m, h2_m, 8500, frequency_ghz, polarisation, sea_fraction)
        assert found_db == approx(expected_db, abs=1e-6)


def test_a_polarisation_is_horizontal_or_vertical():
    with pytest.raises(InputError, match="'h' or 'v'"):
        p526.smooth_sphere_loss_db(50, 10, 10, 2, radius_km=8500, polarisation="circular")


def test_a_profile_of_two_points_has_no_edge_and_is_the_bare_sphere():
    found = p526.delta_bullington([0, 60], [0, 0], 10, 20, 2, radius_km=8500)
    assert (found.bullington_db, found.loss_db) == (0, approx(slow_paths.sphere_db(60, 10, 20, 8500, 2)))
