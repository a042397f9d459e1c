import numpy as np
import pytest
from pytest import approx

from geoitu.errors import RangeError
from geoitu.itu import p676
from tests.support import published


def test_matches_the_published_values():
    t = published("p676_specific_attenuation")
    found = p676.specific_attenuation(
        t.f_ghz, dry_pressure_hpa=t.p_dry_hpa, temperature_k=t.t_k, vapour_density_g_m3=t.rho_g_m3
    )
    assert approx(t[["gamma_db_km", "gamma_oxygen_db_km", "gamma_water_db_km"]].values, rel=1e-8) == np.array(found).T


def test_the_well_known_peaks():
    assert p676.specific_attenuation(60).oxygen_db_km == approx(14.6, abs=0.1)
    assert p676.specific_attenuation(22.235).water_db_km == approx(0.18, abs=0.005)
    assert p676.specific_attenuation(22.235, vapour_density_g_m3=0).water_db_km == 0


@pytest.mark.parametrize("frequency_ghz", [0.5, 1001, np.nan, [28, 28850]])
def test_refuses_other_frequencies(frequency_ghz):
    with pytest.raises(RangeError, match="frequency_ghz must be from 1 to 1000"):
        p676.specific_attenuation(frequency_ghz)


@pytest.mark.parametrize("air", [(1013.25, 7.5, 288.15), (300, 0.4, 230), (0.05, 1e-4, 260)])
def test_every_line_agrees_with_itu_rpy(air):
    peer, names = (
        pytest.importorskip("itur.models.itu676"),
        ("dry_pressure_hpa", "vapour_density_g_m3", "temperature_k"),
    )
    frequencies_ghz = np.concatenate([np.geomspace(1, 1000, 120), np.arange(50, 70, 0.5), [22.23508, 118.750334]])
    found = p676.specific_attenuation(frequencies_ghz, **dict(zip(names, air, strict=True)))
    assert found.oxygen_db_km == approx(peer.gamma0_exact(frequencies_ghz, *air).value, rel=1e-8)
    assert found.water_db_km == approx(peer.gammaw_exact(frequencies_ghz, *air).value, rel=1e-8)
