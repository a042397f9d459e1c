from math import log10

import numpy as np
import pytest
from pytest import approx

from geoitu.itu import antennas
from tests import slow

SIZE_200, SIZE_10 = 7.7 + 20 * log10(200), 27.7


@pytest.mark.parametrize("peak_dbi", [25, 36, 47, 55])
def test_f699_matches_its_text(peak_dbi):
    angles = np.append(0, np.geomspace(0.01, 180, 300))
    assert antennas.f699_gain_dbi(angles, peak_dbi, 28) == approx([slow.f699_dbi(a, peak_dbi) for a in angles])


@pytest.mark.parametrize(
    ("pattern", "angle_deg", "peak_dbi", "frequency_ghz", "expected_dbi"),
    [
        (antennas.f699_gain_dbi, 100, SIZE_200, 80, -18),
        (antennas.f699_gain_dbi, 180, SIZE_10, 80, -10),
        (antennas.f699_gain_dbi, 180, SIZE_10, 0.9, -7),
        (antennas.f699_gain_dbi, 180, 5, 2, 5),
        (antennas.f1245_gain_dbi, 0.1, SIZE_200, 28, SIZE_200 - 1),
        (antennas.f1245_gain_dbi, 0.45, SIZE_200, 28, 2 + 15 * log10(200)),
        (antennas.f1245_gain_dbi, 10, SIZE_200, 28, 4),
        (antennas.f1245_gain_dbi, 90, SIZE_200, 28, -13),
        (antennas.f1245_gain_dbi, 10, SIZE_10, 28, 9),
        (antennas.f1245_gain_dbi, 90, SIZE_10, 28, -8),
        (antennas.f1245_gain_dbi, 150, SIZE_10, 80, -18),
    ],
)
def test_dish_pieces(pattern, angle_deg, peak_dbi, frequency_ghz, expected_dbi):
    assert pattern(angle_deg, peak_dbi, frequency_ghz) == approx(expected_dbi)


def test_s465_gives_the_gain_that_s1673_quotes_and_the_peak_inside_its_range():
    assert antennas.s465_gain_dbi([0, 0.9, 10, 30, 48], SIZE_200) == approx(
        [SIZE_200, SIZE_200, 7, -4.9, -10], abs=0.03
    )


@pytest.mark.parametrize("frequency_ghz", [2, 28])
@pytest.mark.parametrize("mean", [False, True])
def test_f1336_is_3_db_down_at_half_its_beamwidths(frequency_ghz, mean):
    def sector(azimuth, elevation, **more):
        return antennas.sector_gain_dbi(azimuth, elevation, 15, frequency_ghz, beamwidth_deg=90, mean=mean, **more)

    half_deg = 31000 * 10**-1.5 / 90 / 2
    assert sector([0, 45, -45, 0], [0, 0, 0, half_deg]) == approx([15, 12, 12, 12])
    assert sector(0, -4, tilt_deg=4) == approx(15)
    assert antennas.omni_gain_dbi([0, 5.38], 10, frequency_ghz, mean=mean) == approx([10, 7])
    assert antennas.omni_gain_dbi(-3, 10, frequency_ghz, tilt_deg=3, mean=mean) == approx(10)


def test_f1336_side_lobes():
    e3 = 31000 * 10**-1.5 / 90
    back_dbi = 15 - 12 + 10 * log10(6.6) - 15 * log10(180 / e3)
    assert antennas.sector_gain_dbi(0, 89.999, 15, 2, beamwidth_deg=90) == approx(back_dbi, abs=1e-3)
    assert antennas.sector_gain_dbi(180, 0, 15, 28, beamwidth_deg=90) == approx(3 - 15 * log10(180 / e3))
    assert antennas.omni_gain_dbi(43.04, 10, 28) == approx(-2 - 15 * log10(4))
    assert antennas.omni_gain_dbi(43.04, 10, 2, mean=True) == approx(-5 + 10 * log10(0.825))
