from math import log10

import pytest
from pytest import approx

from geoitu.itu import appendix7


@pytest.mark.parametrize(
    ("frequency_ghz", "link"), [(4, (75, 2)), (9.99, (75, 2)), (10, (150, 4)), (17, (150, 4)), (17.01, (300, 6))]
)
def test_an_unknown_station_goes_by_its_band(frequency_ghz, link):
    assert appendix7.unknown_station(frequency_ghz) == link


def test_a_margin_of_3_db_admits_as_much_as_the_noise_of_the_whole_link():
    """Boltzmann's constant is -228.599 dBW/K/Hz."""
    assert appendix7.thermal_noise_dbw(100, 10) == approx(-138.599, abs=0.001)
    assert appendix7.permissible_dbw(100, 10, 10 * log10(2)) == approx(-138.599 + 1, abs=0.001)
