import math

import numpy as np
import pytest
from pytest import approx

from geoitu.errors import InputError
from geoitu.itu import p619, p676, p835
from tests.support import published


def test_annex_c_is_within_2_percent_of_the_later_methods():
    for row in published("p619_slant_gas").itertuples():
        found = p619.gas_loss_db(row.elevation_deg, frequency_ghz=row.f_ghz, altitude_km=row.station_km)
        assert found == approx(row.attenuation_db, rel=0.02), row
    t = published("p676_slant_path")
    found = p619.gas_loss_db(t.elevation_deg, frequency_ghz=28, altitude_km=t.h_lower_km, top_km=t.h_upper_km)
    assert found == approx(t.attenuation_db.values, rel=0.02)


@pytest.mark.parametrize(("frequency_ghz", "elevation_deg"), [(26, 0), (22.2, 3), (60, 40)])
def test_annex_c_equals_its_steps_taken_literally(frequency_ghz, elevation_deg):
    def air(h):
        t, p = p835.layered_atmosphere(np.array(h))
        rho = 5 * math.exp((0.3 - h) / 2)
        gas = p676.specific_attenuation(frequency_ghz, dry_pressure_hpa=p, temperature_k=t, vapour_density_g_m3=rho)
        return gas.total_db_km, 1 + 77.6e-6 / t * (p + rho * t / 216.7 + 4810 * rho / 216.7)

    h, beta, total = 0.4, math.radians(90 - elevation_deg), 0
    gamma, n = air(h)
    while h < 99:
        r, delta = 6371 + h, 0.0001 + 0.01 * h
        total += gamma * (math.sqrt((r * math.cos(beta)) ** 2 + 2 * r * delta + delta**2) - r * math.cos(beta))
        h += delta
        gamma, new_n = air(h)
        beta, n = math.asin(n / new_n * r / (r + delta) * math.sin(beta)), new_n
    found = p619.gas_loss_db(
        elevation_deg, frequency_ghz=frequency_ghz, altitude_km=0.4, vapour_density_g_m3=5, ground_km=0.3
    )
    assert found == approx(total, rel=0.001)


def test_a_ray_into_the_earth_is_refused():
    with pytest.raises(InputError, match="into the Earth"):
        p619.gas_loss_db(-2, frequency_ghz=26)


@pytest.mark.parametrize("frequency_ghz", [2, 22.2, 28, 60, 90])
def test_tabulated_gas_is_within_1_percent_of_the_trace(frequency_ghz):
    rng = np.random.default_rng(7)
    path = {"frequency_ghz": frequency_ghz, "altitude_km": rng.uniform(0, 10, 600), "vapour_density_g_m3": 15}
    elevations_deg = 90.3 * rng.random(600) ** 4 - 0.3
    assert p619.tabulated_gas_loss_db(elevations_deg, **path) == approx(
        p619.gas_loss_db(elevations_deg, **path), rel=0.01
    )


def test_refractivity_at_300_kelvin():
    assert p619.refractivity(885, 15, 300) == approx(77.6 * (900 + 240.5) / 300)


def test_a_ray_that_dips_costs_both_halves_of_the_ray_that_is_level_at_its_lowest():
    def index(h):
        t, p = p835.layered_atmosphere(np.array(h))
        return 1 + 77.6e-6 * (p / t + 7.5 * math.exp(-h / 2) / 216.7 * (1 + 4810 / t))

    # By Snell's law on a sphere, this ray from 3 km is level at 1 km.
    dip_deg = -math.degrees(math.acos(index(1) * 6372 / (index(3) * 6374)))
    halves_db = p619.gas_loss_db(0, frequency_ghz=26, altitude_km=1, top_km=[3, 100])
    assert p619.gas_loss_db(dip_deg, frequency_ghz=26, altitude_km=3) == approx(halves_db.sum(), rel=0.02)
