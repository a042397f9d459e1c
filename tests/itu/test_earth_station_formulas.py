import pytest
from pytest import approx

from geoitu.itu import antennas, appendix7


@pytest.mark.parametrize(
    ("gain_at", "expected"),
    [
        (lambda deg: antennas.s580_gain_dbi(deg, 50), [50, 11.53, 4, -3.5, -4.93, -10]),
        (lambda deg: antennas.cfr25209_gain_dbi(deg, 50, 6), [50, 14.53, 7, -1.56, -4.93, -10]),
        (lambda deg: antennas.cfr25209_gain_dbi(deg, 50, 14.2), [50, 14.53, 7, 0, 0, 0]),
        (lambda deg: antennas.cfr25209_gain_dbi(deg, 50, 28), [50, 14.53, 10, 3, 3, 3]),
    ],
)
def test_envelopes(gain_at, expected):
    assert gain_at([0.5, 5, 10, 22, 30, 90]) == approx(expected, abs=0.01)


def test_permissible_interference_is_that_of_appendix_7s_tables():
    rows = ((750, 37), (1100, 40), (2000, 25))
    assert [round(appendix7.permissible_dbw(kelvin, 1, db, 0)) for kelvin, db in rows] == [-103, -98, -111]
