import numpy as np
import pytest
from pytest import approx

from geoitu.errors import RangeError
from geoitu.itu import p676, sf1719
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
    assert sf1719.gas_db_km(28.85) == approx(0.090, abs=0.001)


@pytest.mark.parametrize("frequency_ghz", [0.5, 1001, np.nan, [28, 28850]])
def test_refuses_other_frequencies(frequency_ghz):
    with pytest.raises(RangeError, match="frequency_ghz must be from 1 to 1000"):
        p676.specific_attenuation(frequency_ghz)
