from math import exp, log10, sqrt

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from geoitu.errors import InputError
from geoitu.itu import p452, p676
from tests import slow_paths
from tests.support import published, reference

PAIRS = {
    "altitudes_m": ("hts_m", "hrs_m"),
    "horizons_mrad": ("theta_t_mrad", "theta_r_mrad"),
    "horizons_km": ("dlt_km", "dlr_km"),
    "smooth_surface_m": ("hstd_m", "hsrd_m"),
    "effective_heights_m": ("hte_m", "hre_m"),
}
SINGLES = {"longest_land_km": "dtm_km", "longest_inland_km": "dlm_km", "beta0_percent": "beta0_percent"}
SINGLES |= {"sea_fraction": "sea_fraction", "distance_km": "d_km", "angular_distance_mrad": "theta_mrad"}
SINGLES |= {"roughness_m": "hm_m", "free_space_db": "lbfsg_db", "line_of_sight_db": "lb0p_db", "sphere_db": "ldsph_db"}
SINGLES |= {"line_of_sight_beta0_db": "lb0b_db", "median_diffraction_db": "ld50_db", "diffraction_db": "ldp_db"}
SINGLES |= {"troposcatter_db": "lbs_db", "ducting_db": "lba_db"}
PATH = {"frequency_ghz": 6, "percent": 50, "tx_height_m": 100, "rx_height_m": 100, "lat": 50, "delta_n": 45, "n0": 325}


def test_the_itus_595_cases_with_every_intermediate_value():
    cases = published("p452/cases")
    assert len(cases) == 595
    for name, group in cases.groupby("profile"):
        profile = pd.read_csv(reference(f"validation/p452/profiles/{name.removesuffix('.csv')}.csv"))
        for case in group.itertuples():
            found = p452.basic_loss(
                profile["d_km"],
                profile["ground_m"],
                clutter_m=profile["clutter_m"],
                zones=profile["zone"],
                frequency_ghz=case.f_ghz,
                percent=case.p_percent,
                tx_height_m=case.tx_agl_m,
                rx_height_m=case.rx_agl_m,
                lat=case.centre_lat_deg,
                delta_n=case.delta_n_per_km,
                n0=case.n0_n_units,
                tx_gain_dbi=case.tx_gain_dbi,
                rx_gain_dbi=case.rx_gain_dbi,
                polarisation=case.polarisation,
                tx_coast_km=case.coast_tx_km,
                rx_coast_km=case.coast_rx_km,
                pressure_hpa=case.pressure_hpa,
                temperature_c=case.temperature_c,
            )
            assert found.loss_db == approx(case.lb_db, abs=1e-6), case
            assert found.radius_km == approx(case.ae_km, abs=1e-4)
            assert found.is_transhorizon == (case.path == "transhorizon")
            for ours, theirs in SINGLES.items():
                assert getattr(found, ours) == approx(getattr(case, theirs), abs=1e-5), (ours, case)
            for ours, theirs in PAIRS.items():
                assert getattr(found, ours) == approx([getattr(case, n) for n in theirs], abs=1e-5), (ours, case)


def test_a_clear_path_is_free_space_gas_and_focusing():
    gas_db_km = p676.specific_attenuation(6, dry_pressure_hpa=1013).total_db_km
    found = p452.basic_loss(np.linspace(0, 10, 101), np.zeros(101), **PATH | {"percent": 0.005})
    assert found.loss_db == approx(92.4 + 20 * log10(60) + 10 * gas_db_km - 4 * 2.6 * (1 - exp(-1)), abs=1e-6)


def test_far_beyond_the_horizon_troposcatter_decides():
    radius_km, gas = 6371 * 157 / 112, p676.specific_attenuation(2, dry_pressure_hpa=1013, vapour_density_g_m3=3)
    angle_mrad = 1000 * (500 - 2 * sqrt(0.2 * radius_km)) / radius_km
    expected_db = 190 + 25 * log10(2) + 20 * log10(500) + 0.573 * angle_mrad - 0.15 * 325 + 0.051
    found = p452.basic_loss(np.linspace(0, 500, 5001), np.zeros(5001), **PATH | {"frequency_ghz": 2})
    assert found.loss_db == approx(expected_db + 500 * gas.total_db_km, abs=0.001)


def test_nothing_overflows_on_a_very_long_path():
    found = p452.basic_loss(np.linspace(0, 5000, 501), np.zeros(501), **PATH | {"frequency_ghz": 50})
    assert found.ducting_db > 1775 and found.loss_db == approx(found.troposcatter_db)


@pytest.mark.parametrize("change", [{"percent": 60}, {"frequency_ghz": 80}, {"zones": 4}, {"clutter_m": [1, 2]}])
def test_refusals(change):
    with pytest.raises(InputError, match=next(iter(change))):
        p452.basic_loss([0, 1, 2], [0, 0, 0], **PATH | change)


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
    found = p452.basic_loss(np.linspace(0, d_km, 4001), np.zeros(4001), **PATH | {"percent": percent})
    assert found.beta0_percent == approx(beta0)
    assert found.ducting_db == approx(102.45 + 20 * log10(12 * horizon_km) + angle_db + time_db + gas_db, abs=0.01)


def made_up_path(rng, kind):
    """At uneven steps, the first of which are short enough for the rule on clutter near an antenna."""
    km = np.append([0, 0.04, 0.06], 0.06 + np.cumsum(rng.uniform(0.5, 1.5, 57)) * rng.choice([0.1, 0.4, 1, 3, 12]))
    ground_m = np.abs(np.cumsum(rng.normal(0, rng.choice([0.1, 3, 30]), 60)))
    zones = rng.choice([1, 2, 2, 3] if kind == "mixed" else [2], 6).repeat(10)
    if kind == "sea":
        zones = np.where((np.arange(60) < rng.integers(6)) | (np.arange(60) > 59 - rng.integers(4)), 1, 3)
    is_land = zones != 3
    return km, ground_m * is_land, rng.choice([0, 15]) * rng.integers(0, 2, 60) * is_land, zones


@pytest.mark.parametrize("kind", ["inland", "mixed", "sea"])
def test_each_mechanism_equals_its_steps_taken_literally(kind):
    rng, beyond = np.random.default_rng(452), 0
    for _ in range(100):
        km, ground_m, clutter_m, zones = made_up_path(rng, kind)
        f, p, masts_m = rng.choice([0.1, 0.45, 2, 6, 28]), rng.choice([0.001, 1, 20, 50]), rng.uniform(3, 90, 2)
        same = {
            "zones": zones,
            "lat": rng.uniform(-85, 85),
            "delta_n": rng.uniform(30, 70),
            "n0": rng.uniform(300, 380),
        }
        same["polarisation"] = rng.choice(["h", "v"])

        def gas_db_km(vapour_g_m3, f=f):
            return p676.line_sum(f, 1013, 288.15, vapour_g_m3).total_db_km

        expected = slow_paths.p452_db(
            km, ground_m, clutter=clutter_m, f=f, p=p, masts=masts_m, gains_dbi=55, gas_db_km=gas_db_km, **same
        )
        ends = {"tx_height_m": masts_m[0], "rx_height_m": masts_m[1], "tx_gain_dbi": 15, "rx_gain_dbi": 40}
        found = p452.basic_loss(km, ground_m, clutter_m=clutter_m, frequency_ghz=f, percent=p, **ends, **same)
        assert {name: getattr(found, name) for name in expected} == approx(expected, abs=1e-6)
        beyond += found.is_transhorizon
    assert 20 < beyond < 80
