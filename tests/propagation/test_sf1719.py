import numpy as np
import pytest
from pytest import approx

from geoitu.itu import p526
from geoitu.options.shared import PathOptions
from geoitu.propagation.model import Profiles, Relief
from geoitu.propagation.sf1719 import Sf1719

DISTANCES_KM = np.arange(180) * 0.07


@pytest.fixture
def grounds_m(jacksboro):
    """Hills, and a plain where Fresnel zones matter."""
    real = jacksboro.profiles_m(-84.24, 36.59, np.arange(0, 360, 40.0), DISTANCES_KM)
    return np.vstack([real, real / 60]).astype(np.float32)


def model(frequency_ghz, gas_db_km=None):
    return Sf1719(PathOptions(earth_radius_km=8500, gas_db_km=gas_db_km), frequency_ghz)


def walk(ground_m, frequency_ghz=28, gas_db_km=None):
    profiles = Profiles(ground_m[None], DISTANCES_KM, np.array([180]), ground_m[0] + 12.0, np.array([5.0]))
    return model(frequency_ghz, gas_db_km).along(profiles, None, np.inf, 0.0)


@pytest.mark.parametrize("frequency_ghz", [0.9, 6, 28])
def test_the_sweep_gives_the_loss_of_each_path_alone(grounds_m, frequency_ghz):
    for ground_m in grounds_m:
        expected = [
            p526.delta_bullington(
                DISTANCES_KM[: j + 1], ground_m[: j + 1], 12, 5, frequency_ghz, radius_km=8500
            ).loss_db
            for j in range(5, 180)
        ]
        free_space_db = 92.44 + 20 * np.log10(frequency_ghz * DISTANCES_KM[5:])
        assert walk(ground_m, frequency_ghz, 0).loss_db[0, 5:] - free_space_db == approx(expected, abs=0.05)


def test_the_signal_leaves_each_end_toward_the_highest_thing_in_sight(grounds_m):
    def steepest(km, heights_m):
        return max((heights_m[1:] - heights_m[0]) / (1000 * km[1:]) - km[1:] / (2 * 8500))

    for ground_m in grounds_m:
        found = walk(ground_m)
        for j in range(1, 180, 7):
            path_m, km = ground_m[: j + 1] + np.r_[12.0, np.zeros(j - 1), 5.0], DISTANCES_KM[: j + 1]
            assert found.site_slope[0, j] == approx(steepest(km, path_m), abs=1e-5)
            assert found.terminal_slope[0, j] == approx(steepest(km, path_m[::-1]), abs=1e-5)


@pytest.mark.parametrize("frequency_ghz", [0.9, 28])
def test_no_ground_beats_the_bound(grounds_m, frequency_ghz):
    for ground_m in grounds_m:
        relief = Relief(ground_m[0] + 12.0, ground_m.min(), ground_m.max() + 5.0)
        least_db = model(frequency_ghz).bound(DISTANCES_KM, relief).path_loss_db
        assert (walk(ground_m, frequency_ghz).loss_db[0] >= least_db - 1e-3)[1:].all()
