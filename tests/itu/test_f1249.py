import numpy as np
from pytest import approx

from geoitu.itu import f1247, f1249, p526, p619
from tests import slow


def test_separations_match_annex_2_in_every_quadrant():
    rng, never = np.random.default_rng(1249), 0
    for _ in range(4000):
        lon, lat, altitude_km = rng.uniform(-180, 180), rng.uniform(-84, 84), rng.uniform(0, 5)
        edge_deg = np.degrees(np.arccos(min(0.13 / np.cos(np.radians(lat)), 1)))
        satellite = lon + rng.choice([-1, 1]) * rng.choice([rng.uniform(0, 180), rng.normal(edge_deg, 2)])
        seen = f1249.sighting(satellite, lon=lon, lat=lat, altitude_km=altitude_km)
        beam = (seen.azimuth_deg + rng.normal(0, 3), rng.uniform(-3, 3))
        expected = slow.annex_2_deg(satellite, lon, lat, altitude_km, *beam)
        never += expected is None
        assert f1249.separation_deg(seen, *beam) == approx(
            np.nan if expected is None else expected, abs=1e-5, nan_ok=True
        )
    assert 1000 < never < 3000


def test_annex_3s_example():
    nu = p619.diffraction_nu(4000 * np.radians(0.1), 4, 26)
    assert (nu, p526.knife_edge_loss_db(nu)) == (approx(1.45, abs=0.005), approx(16.5, abs=0.1))


def test_an_inclined_satellite_draws_a_figure_of_eight():
    lats, offsets = f1249.inclined_track_deg(4, [0, 0.125, 0.75])
    assert lats == approx([0, 4 / np.sqrt(2), -4])
    assert offsets == approx([0, np.pi / 45, 0], abs=1e-12)


def test_the_lists_have_their_stated_lengths():
    assert (len(set(f1249.POSITIONS_DEG)), len(set(f1247.POSITIONS_DEG))) == (26, 33)


def test_only_gas_beyond_3_db_is_a_credit():
    assert f1249.gas_credit_db(np.array([0, 3, 7.5])).tolist() == [0, 0, 4.5]
