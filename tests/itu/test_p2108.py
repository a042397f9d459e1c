from math import log10, sqrt

import numpy as np
import pytest
from pytest import approx

from geoitu.errors import RangeError
from geoitu.itu import p2108
from tests.support import published

ONE_SIGMA_PERCENT = 84.134475


def test_clutter_matches_the_published_values():
    t = published("p2108_earth_space")
    assert (
        abs(p2108.earth_space_clutter_db(t.f_ghz, t.elevation_deg, t.p_percent) - t.loss_db) <= t.tolerance_db
    ).all()
    t = published("p2108_terrestrial")
    assert (abs(p2108.terrestrial_clutter_db(t.f_ghz, t.d_km, t.p_percent) - t.loss_db) <= t.tolerance_db).all()


def test_the_medians():
    assert p2108.earth_space_clutter_db(30, 90, 50) == approx(0)
    long_db, short_db = 33 - 2 * log10(1.1), 35.98 + 23.9 * log10(2)
    median_db = -5 * log10(10 ** (-0.2 * long_db) + 10 ** (-0.2 * short_db))
    assert p2108.terrestrial_clutter_db(10, [2, 9], 50) == approx([median_db] * 2)


def test_clutter_away_from_the_zenith_and_the_median():
    expected_db = (93 * 30**0.175 * np.log(2) / np.tan(0.025 + np.pi / 4)) ** 0.25 - 1
    assert p2108.earth_space_clutter_db(30, 45, 50) == approx(expected_db)
    assert p2108.earth_space_clutter_db(30, 90, ONE_SIGMA_PERCENT) == approx(0.6, abs=1e-3)
    # At 2 km the long path's term rules, whose deviation is 4 dB.
    assert np.diff(p2108.terrestrial_clutter_db(28, 2, [50, ONE_SIGMA_PERCENT])) == approx(4, abs=0.1)


def test_on_a_short_path_both_terms_and_both_deviations_count():
    long, short = 10 ** (-0.2 * (33 - 2 * log10(1.1))), 10 ** (-0.2 * (35.98 + 23.9 * log10(0.5)))
    expected_db = -5 * log10(long + short) - sqrt((4**2 * long + 6**2 * short) / (long + short))
    assert p2108.terrestrial_clutter_db(10, 0.5, 100 - ONE_SIGMA_PERCENT) == approx(expected_db)


def test_input_outside_the_stated_range_is_refused():
    with pytest.raises(RangeError):
        p2108.earth_space_clutter_db(9, 10, 50)
    with pytest.raises(RangeError):
        p2108.terrestrial_clutter_db(28, 0.2, 50)
