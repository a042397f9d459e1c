from math import log10

import pytest
from pytest import approx

from geoitu.errors import InputError, RangeError
from geoitu.itu import p2109
from tests.support import published

ONE_SIGMA_PERCENT = 84.134475


def test_building_entry_matches_the_published_values():
    for kind, t in published("p2109_building_entry").groupby("building"):
        assert p2109.building_entry_db(t.f_ghz, t.elevation_deg, t.p_percent, building=kind) == approx(
            t.loss_db.values, abs=0.001
        )


def test_entry_into_a_traditional_building():
    assert p2109.building_entry_db(1, 0, 50) == approx(10 * log10(10**1.264 + 10**0.91 + 10**-0.3))
    a_db, b_db = 12.64 + 2 * 3.72 + 4 * 0.96 + 0.212 * 5 - (9.6 + 2 * 2.0), 9.1 - 2 * 3.0 - (4.5 - 2 * 2.0)
    expected_db = 10 * log10(10 ** (a_db / 10) + 10 ** (b_db / 10) + 10**-0.3)
    assert p2109.building_entry_db(100, -5, 100 - ONE_SIGMA_PERCENT) == approx(expected_db)


def test_entry_into_a_thermally_efficient_building():
    a_db, b_db = 28.19 - 3 + 8.48 + 0.212 * 30 + 13.5 + 3.8, 27.8 - 2.9 + 9.4 - 2.1
    found_db = p2109.building_entry_db(10, 30, ONE_SIGMA_PERCENT, building="thermally_efficient")
    assert found_db == approx(10 * log10(10 ** (a_db / 10) + 10 ** (b_db / 10) + 10**-0.3), abs=0.01)


def test_refusals():
    with pytest.raises(RangeError):
        p2109.building_entry_db(28, 0, 100)
    with pytest.raises(InputError, match="did you mean 'traditional'"):
        p2109.building_entry_db(28, 0, 50, building="traditonal")
