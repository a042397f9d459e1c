from math import log10

import numpy as np
import pytest
from pytest import approx

from geoitu.itu import sf1719


def test_free_space_is_that_of_friis_to_a_hundredth_of_a_db():
    assert sf1719.free_space_loss_db(5, 28) == approx(20 * log10(4 * np.pi * 5000 * 28 / 0.299792458), abs=0.01)


def test_gas():
    assert sf1719.gas_db_km(28.85) == approx(0.090, abs=0.001)
    assert sf1719.gas_db_km(0.9) == 0


def test_only_a_narrower_receiver_loses_power():
    assert sf1719.bandwidth_correction_db(10, [1, 10, 40]) == approx([10, 0, 0])


@pytest.mark.parametrize(
    ("centre_mhz", "shared_mhz"), [(1000, 4), (1003, 4), (1005, 2), (995, 2), (1007, 0), (1050, 0)]
)
def test_overlap(centre_mhz, shared_mhz):
    assert sf1719.overlap_mhz(1000, 10, centre_mhz, 4) == shared_mhz


def test_the_limit_is_a_tenth_of_the_noise():
    """Thermal noise at 290 K is -203.975 dBW/Hz."""
    assert (sf1719.noise_dbw(10, 6), sf1719.interference_limit_dbw(10, 6)) == approx((-127.975, -137.975), abs=0.001)


def test_each_term_of_the_link_equation_has_its_sign():
    gains = {"power_dbw": 1, "terminal_gain_dbi": 2, "receiver_gain_dbi": 4}
    assert sf1719.interference_dbw(**gains, feeder_loss_db=8, bandwidth_correction_db=16, path_loss_db=128) == 7 - 152
