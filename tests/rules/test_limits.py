"""Each rule's bands and limits, at their edges. `tests/studies/` holds the verdicts that follow from them."""

import math

import numpy as np
import pytest
from pytest import approx

from geoitu.rules import earth_stations, sf406
from geoitu.rules.binding import RULES
from geoitu.rules.rule import Emission


def limits(rule, frequency_ghz, system="p-p", gain_dbi=30, atpc_range_db=0, occupied_mhz=0):
    return RULES[rule].limits_for(Emission(frequency_ghz, occupied_mhz, system, gain_dbi, atpc_range_db))


@pytest.mark.parametrize(
    ("rule", "low_ghz", "high_ghz"),
    [
        ("f1249", 25.25, 27.5),
        ("f1247", 2.025, 2.11),
        ("f1247", 2.2, 2.29),
        ("sf406", 1, 10),
        ("fcc", 2.655, 2.69),
        ("fcc", 5.925, 7.075),
        ("fcc", 12.7, 13.25),
    ],
)
def test_a_channel_is_in_a_band_if_it_overlaps_and_not_if_it_touches(rule, low_ghz, high_ghz):
    for centre_ghz in (low_ghz - 0.005, high_ghz + 0.005):
        assert limits(rule, centre_ghz, occupied_mhz=10) is None
        assert limits(rule, centre_ghz, occupied_mhz=10.01) is not None


@pytest.mark.parametrize(
    ("frequency_ghz", "system", "gain_dbi", "toward_positions", "on_axis"),
    [
        (2.25, "p-p", 10, 8, None),
        (2.25, "p-mp-hub", 20, None, 5),
        (2.25, "p-mp-outstation", 14, None, 5),
        (2.25, "p-mp-outstation", 14.1, 8, 5),
        (2.25, "p-mp-outstation", None, 8, 5),
        (2.05, "p-mp-outstation", 20, None, 5),
    ],
)
def test_f1247_binds_by_system_and_gain(frequency_ghz, system, gain_dbi, toward_positions, on_axis):
    found = limits("f1247", frequency_ghz, system, gain_dbi)
    assert [own and own.limit_dbw_mhz for own in (found.positions, found.axis)] == [toward_positions, on_axis]


@pytest.mark.parametrize(
    ("system", "atpc_range_db", "clauses"),
    [
        ("p-p", 0, []),
        ("p-p", 10, ["recommends 2.1"]),
        ("p-mp-hub", 10, ["recommends 3.1", "recommends 3.2"]),
        ("p-mp-outstation", 0, ["Note 4"]),
    ],
)
def test_f1247_states_what_a_register_cannot_show(system, atpc_range_db, clauses):
    conditions = limits("f1247", 2.25, system, atpc_range_db=atpc_range_db).conditions
    assert all(clause in condition for clause, condition in zip(clauses, conditions, strict=True))


def test_the_sliding_cap_rises_8_db_in_a_degree():
    assert sf406.sliding_cap_dbw([0, 0.5, 1, 1.5, 1.9]) == approx([47, 47, 51, 55, 55])


@pytest.mark.parametrize(
    ("rule", "frequency_ghz", "expected_dbw"),
    [
        ("sf406", 6, [51, 54.92, 55, 55, 55]),
        ("fcc", 6, [35, 35, 35, 35, math.inf]),
        ("fcc", 13, [45, 45, *[math.inf] * 3]),
    ],
)
def test_the_limit_by_separation_from_the_arc(rule, frequency_ghz, expected_dbw):
    assert limits(rule, frequency_ghz).avoidance.limit_dbw(np.array([1, 1.49, 1.5, 1.99, 2])) == approx(expected_dbw)


@pytest.mark.parametrize(("frequency_ghz", "width_mhz", "level_dbw"), [(1, 0.004, 40), (15, 0.004, 40), (15.01, 1, 64)])
def test_an_earth_stations_limit_rises_3_db_with_each_degree_of_horizon(frequency_ghz, width_mhz, level_dbw):
    assert earth_stations.reference_band(frequency_ghz)[0] == width_mhz
    found_dbw = earth_stations.horizon_limit_dbw(frequency_ghz, np.array([-1, 0, 2, 5, 5.01]))
    assert found_dbw - level_dbw == approx([0, 0, 6, 15, math.inf])


def test_an_earth_station_under_1_ghz_has_no_limit_toward_the_horizon():
    assert earth_stations.horizon_limit_dbw(0.99, 0) == math.inf


def test_an_isotropic_antenna_at_a_wavelength_of_a_metre():
    assert earth_stations.isotropic_dbw(-100, 0.299792458) == approx(-100 - 10 * math.log10(4 * math.pi))
