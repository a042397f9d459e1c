from math import sqrt

from pytest import approx

from geoitu.itu import p530


def test_k_e():
    assert [p530.least_k(km) for km in (20, 30, 50, 100)] == approx([0.566, 0.674, 0.795, 0.920], abs=0.0005)


def test_the_fresnel_radius_is_that_of_optics():
    assert p530.fresnel_radius_m(3, 7, 10) == approx(sqrt(0.0299792 * 3000 * 7000 / 10_000), rel=0.001)


def test_the_bulge_is_the_height_of_an_arc_over_its_chord():
    radius_km = 6371 * 4 / 3
    over_km = sqrt(radius_km**2 - 10**2) - sqrt(radius_km**2 - 20**2)
    assert p530.earth_bulge_m(10, 30, 4 / 3) == approx(1000 * over_km, rel=1e-5)
