import numpy as np
import pytest
from pytest import approx

from geoitu.itu import p835
from tests.support import published


def test_the_reference_atmosphere_matches_the_published_values():
    t = published("p835_atmosphere")
    air = p835.reference_atmosphere(t.h_km)
    assert approx(t[["t_k", "p_total_hpa", "rho_g_m3"]].values, rel=1e-8) == np.array(air).T
    assert p835.refractive_index(t.p_dry_hpa, t.e_hpa, t.t_k).values == approx(t.n.values, rel=1e-11)


def test_the_standard_atmosphere_at_the_tropopause():
    assert p835.reference_atmosphere(11.019)[:2] == approx((216.65, 226.32), abs=0.01)


def test_every_layer_agrees_with_itu_rpy():
    peer, heights_km = pytest.importorskip("itur.models.itu835"), np.arange(0.5, 100, 2.0)
    air = p835.reference_atmosphere(heights_km)
    assert air.temperature_k == approx(peer.standard_temperature(heights_km).value, rel=1e-6)
    assert air.pressure_hpa == approx(peer.standard_pressure(heights_km).value, rel=1e-6)


def test_vapour_thins_by_e_in_2_km_down_to_two_parts_in_a_million():
    assert p835.reference_atmosphere([0, 2]).vapour_density_g_m3 == approx([7.5, 7.5 / np.e])
    high = p835.reference_atmosphere(40)
    assert high.vapour_density_g_m3 * high.temperature_k / 216.7 == approx(2e-6 * high.pressure_hpa)


def test_refractivity_at_300_kelvin():
    assert p835.wet_refractivity(18, 300) == approx(4.32 + 75)
    assert 1e6 * (p835.refractive_index(900, 18, 300) - 1) == approx(232.8 + 79.32)
