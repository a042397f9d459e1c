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
        (antennas.f699_gain_dbi, 90, SIZE_10, 0.9, 42 - 25 * log10(90)),
        (antennas.f699_gain_dbi, 121, SIZE_200, 80, -20),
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


def test_s672():
    assert antennas.s672_gain_dbi([0, 1, 4, 10, 90], 40, beamwidth_deg=2) == approx([40, 37, 20, 15, 0])
    assert antennas.s672_gain_dbi(3.5, SIZE_10) == approx(SIZE_10 - 3)


def test_size_and_gain():
    assert antennas.diameter_in_wavelengths(47.7) == approx(100)
    assert antennas.gain_from_beamwidth_dbi(10) == approx(24.5)


@pytest.mark.parametrize(("size", "least_deg"), [(200, 1), (80, 1.25), (45, 2), (10, 114 * 10**-1.09)])
def test_an_earth_station_has_its_peak_inside_the_least_angle_of_s465(size, least_deg):
    peak_dbi, angles_deg = 7.7 + 20 * log10(size), [0.999 * least_deg, 1.001 * least_deg]
    side_dbi = 32 - 25 * log10(angles_deg[1])
    assert antennas.s465_gain_dbi(angles_deg, peak_dbi) == approx([peak_dbi, side_dbi])
    assert antennas.s580_gain_dbi(angles_deg, peak_dbi) == approx([peak_dbi, side_dbi - 3 * (size >= 50)])


def test_25_209_near_the_beam():
    assert antennas.cfr25209_gain_dbi([1.49, 1.5, 9.19], 50, 6) == approx([50, 32 - 25 * log10(1.5), 8])
    assert antennas.cfr25209_gain_dbi([1.99, 2, 8], 50, 28) == approx([50, 32 - 25 * log10(2), 10.9])


@pytest.mark.parametrize(
    ("widths", "frequency_ghz", "mean", "relative_db"),
    [
        (0.89, 2, False, -12 * 0.89**2),
        (0.91, 2, False, -12 + 10 * log10(1.7)),
        (4, 2, False, -12 + 10 * log10(0.825)),
        (1.02, 2, True, -15 + 10 * log10(1.7)),
        (1.1, 28, True, -15),
        (1.13, 28, True, -15 - 15 * log10(1.13)),
    ],
)
def test_omni_pieces(widths, frequency_ghz, mean, relative_db):
    assert antennas.omni_gain_dbi(10.76 * widths, 10, frequency_ghz, mean=mean) == approx(10 + relative_db)


def test_an_electrical_tilt_stretches_the_pattern_above_the_beam_and_squeezes_it_below():
    assert antennas.omni_gain_dbi([-10 + 5.38 * 10 / 9, -10 - 5.38 * 8 / 9], 10, 2, tilt_deg=10) == approx([7, 7])


@pytest.mark.parametrize("frequency_ghz", [2, 28])
@pytest.mark.parametrize("mean", [False, True])
@pytest.mark.parametrize(("peak_dbi", "beamwidth_deg"), [(15, 90), (18, 65), (9, 120)])
def test_a_sector_matches_its_text_all_round(frequency_ghz, mean, peak_dbi, beamwidth_deg):
    rng = np.random.default_rng(1336)
    directions = rng.uniform(-180, 180, 500), 89 * rng.uniform(-1, 1, 500) ** 3
    sector = {"beamwidth_deg": beamwidth_deg, "mean": mean}
    expected = [slow.sector_dbi(*one, peak_dbi, frequency_ghz, **sector) for one in zip(*directions, strict=True)]
    assert antennas.sector_gain_dbi(*directions, peak_dbi, frequency_ghz, **sector) == approx(expected)


def test_angles_wrap_to_half_a_turn():
    assert antennas.wrapped_deg(np.array([-180, 179, 180, 350, -725])).tolist() == [-180, 179, -180, -10, -5]


def test_the_angle_between_two_directions_is_that_of_the_cosine_rule():
    degrees = np.random.default_rng(9).uniform(-1, 1, (4, 50)) * [[360], [90], [360], [90]]
    a1, e1, a2, e2 = np.radians(degrees)
    cosine = np.sin(e1) * np.sin(e2) + np.cos(e1) * np.cos(e2) * np.cos(a1 - a2)
    assert antennas.off_axis_deg(*degrees) == approx(np.degrees(np.arccos(cosine)))


def test_a_raised_antenna_sees_the_horizon_under_its_beam_and_over_its_back():
    asides_deg, elevations_deg = antennas.in_tilted_frame_deg(np.array([0, 90, 180, 45]), 0, 30)
    assert asides_deg == approx([0, 90, 180, np.degrees(np.arctan(2 / np.sqrt(3)))])
    assert elevations_deg == approx([-30, 0, 30, -np.degrees(np.arcsin(np.sqrt(2) / 4))], abs=1e-9)


def test_the_nearest_tilt_is_that_of_a_search():
    tilts_deg = np.linspace(-10, 25, 3501)
    for aside_deg, elevation_deg in np.random.default_rng(4).uniform((-80, -20), (80, 30), (20, 2)):
        searched_deg = tilts_deg[antennas.off_axis_deg(aside_deg, elevation_deg, 0, tilts_deg).argmin()]
        assert antennas.nearest_tilt_deg(aside_deg, elevation_deg, (-10, 25)) == approx(searched_deg, abs=0.01)
