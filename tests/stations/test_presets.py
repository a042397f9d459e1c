import pytest
from pytest import approx

from geoitu.errors import InputError, RegisterError
from geoitu.inputs.registers.frames import sites_of
from geoitu.itu import sf1719
from geoitu.stations.presets import RECEIVERS, TERMINALS
from geoitu.stations.roles import RECEIVING
from geoitu.stations.terminal import as_terminal
from tests.support import site_frame


def test_receivers_have_the_noise_that_table_1_prints():
    printed_dbw = [-123.8, -121.0, -135.6, -120.0, -121.8, -135.1, -132.5, -135.1, -132.5]
    found = [sf1719.noise_dbw(preset.bandwidth_mhz, preset.noise_figure_db) for preset in RECEIVERS.values()]
    assert found == approx(printed_dbw, abs=0.06)


def test_terminals_take_power_from_table_2_and_back_lobes_from_f699():
    assert len(TERMINALS) == 12
    assert (as_terminal("leosat-1").power_dbw, as_terminal("USAMEO-1-90cm").horizon_gain_dbi) == (-0.7, -9.6)
    assert as_terminal("usameo-4").power_dbw == approx(-21.4 + 61.6 - 41.9, abs=0.01)
    assert as_terminal("usameo-4").horizon_gain_dbi == approx(10 - (41.9 - 7.7) / 2)
    assert as_terminal("usaka-l1-fwd").horizon_gain_dbi == -10
    with pytest.raises(InputError, match="did you mean 'leosat-1'"):
        as_terminal("leosat-7")
    assert as_terminal("LeoSat 1") == as_terminal("leosat-1")


def test_filled_cells_override_a_preset():
    plain, louder, quiet = sites_of(site_frame({}, {"gain_dbi": 23}, {"noise_figure_db": 3}), RECEIVING)
    assert (plain.gain_dbi, louder.gain_dbi, louder.max_interference_dbw) == (20, 23, -131.8)
    assert quiet.max_interference_dbw == approx(-131.8 - 7, abs=0.05)


def test_a_hub_has_its_peak_all_round_unless_it_is_aimed():
    free, aimed = (site.antenna() for site in sites_of(site_frame({}, {"azimuth_deg": 350}), RECEIVING))
    assert free.gain_toward_dbi([0, 100, 200]) == approx([20, 20, 20])
    assert aimed.gain_toward_dbi([350, 35]) == approx([20, 17])


def test_a_dish_needs_an_azimuth_and_a_band_that_its_pattern_covers():
    with pytest.raises(RegisterError) as caught:
        sites_of(site_frame({}, {"azimuth_deg": 5, "frequency_ghz": 95}, receiver="sub-a"), RECEIVING)
    assert [(p.site_id, p.column) for p in caught.value.problems] == [("s0", "azimuth_deg"), ("s1", "frequency_ghz")]
