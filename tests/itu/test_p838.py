import numpy as np
import pytest
from pytest import approx

from geoitu.errors import RangeError
from geoitu.itu import p838
from tests.support import published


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


@pytest.mark.parametrize(
    ("frequency_ghz", "horizontal", "vertical"),
    [(20, (0.09164, 1.0568), (0.09611, 0.9847)), (30, (0.2403, 0.9485), (0.2291, 0.9129))],
)
def test_rain_coefficients_are_those_of_p838_table_5(frequency_ghz, horizontal, vertical):
    assert p838.rain_coefficients(frequency_ghz, 0, 0) == approx(horizontal, rel=5e-4)
    assert p838.rain_coefficients(frequency_ghz, 0, 90) == approx(vertical, rel=5e-4)
    assert p838.rain_coefficients(frequency_ghz, 90, 0).k == approx((horizontal[0] + vertical[0]) / 2, rel=5e-4)


def test_a_millimetre_an_hour_costs_k():
    assert p838.rain_db_km(1, 10, 0, 0) == approx(0.01217, rel=0.001)


def test_rain_agrees_with_itu_rpy_in_every_band():
    peer = pytest.importorskip("itur.models.itu838")
    for f, elevation_deg, tilt_deg in zip(
        np.geomspace(1, 1000, 40), np.linspace(0, 80, 40), [0, 90, 45, 20] * 10, strict=True
    ):
        expected = peer.rain_specific_attenuation(35, f, elevation_deg, tilt_deg).value
        assert p838.rain_db_km(35, f, elevation_deg, tilt_deg) == approx(expected, rel=1e-8)


def test_an_unknown_rain_rate_is_refused():
    with pytest.raises(RangeError):
        p838.rain_db_km(np.nan, 28, 0, 0)
