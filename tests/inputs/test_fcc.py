import math
import shutil

import geopandas
import pytest
from pytest import approx

import geoitu
from geoitu.errors import GeoituWarning
from tests.regulators import A, B, fcc, licence, saved, together
from tests.support import GEOD, reference

REFLECTOR = (52.13, -1.5, 10)


def sites(folder, *licences):
    return geoitu.read_sites(saved(folder / "uls", together(*licences))).set_index("id")


def test_the_real_sample_keeps_the_worst_of_each_modulation():
    rows = geoitu.read_sites(reference("registers/fcc_uls")).set_index("id")
    assert rows.loc["WQWH566-1-10815-tx", "eirp_density_dbw_mhz"] == approx(67.6 - 30 - 15.658, abs=0.001)
    licensed = rows[rows["frequency_ghz"] == 11.505]  # as 34M4, 35M8, 36M2 and 36M7
    assert set(licensed["widest_bandwidth_mhz"]) == {36.7}
    assert set(licensed[licensed["role"] == "rx"]["bandwidth_mhz"]) == {34.4}
    assert list(rows[rows["call_sign"] == "WQRH431"]["pattern"]) == ["omni"] * 4


def test_geometry_agrees_with_the_register():
    for row in geoitu.read_sites(reference("registers/fcc_uls")).itertuples():
        if row.call_sign != "WQRH431":  # its paths begin and end in one place
            azimuth, _, metres = GEOD.inv(row.lon, row.lat, row.far_lon, row.far_lat)
            assert metres / 1000 == approx(float(row.registered_length_km), rel=0.005), row.id
            if row.role == "tx":  # receivers have no azimuth, or a placeholder
                assert azimuth % 360 == approx(float(row.registered_azimuth_deg), abs=0.2), row.id


def test_ended_licences_are_counted(tmp_path):
    with pytest.warns(GeoituWarning, match="1 cancelled, 1 expired, 1 terminated"):
        assert set(geoitu.read_sites(saved(tmp_path / "uls", fcc()))["call_sign"]) == {"ZZ1", "ZZ2"}


def test_two_frequencies_are_a_bands_edges(tmp_path):
    row = sites(tmp_path, licence(1, (*A[:4], 27500), FR={12: 28350})).loc["ZZ1-1-27500-rx"]
    assert list(row[["frequency_ghz", "bandwidth_mhz", "widest_bandwidth_mhz"]]) == [27.925, 28, 850]


@pytest.mark.parametrize(("table", "field"), [("LO", 12), ("LO", 43), ("AN", 14)])
@pytest.mark.parametrize("text", ["Hill\r\nRoad", "D12|B"])
def test_a_bar_or_a_line_break_in_free_text_shifts_nothing(tmp_path, table, field, text):
    folder = saved(tmp_path / "uls", together(licence(1, **{table: {field: "TEXT"}}), licence(2, B, A)))
    (folder / f"{table}.dat").write_bytes((folder / f"{table}.dat").read_bytes().replace(b"TEXT", text.encode()))
    row = geoitu.read_sites(folder).set_index("id").loc["ZZ1-1-27828.5-rx"]
    assert list(row[["lat", "lon", "gain_dbi"]]) == approx([*B[:2], 42])


def test_a_diversity_antenna_is_a_second_receiver(tmp_path):
    rows = sites(tmp_path, licence(1, AN={21: 45, 22: 38})).query("role == 'rx'")
    assert rows[["antenna_height_m", "gain_dbi"]].to_numpy().tolist() == [[25, 42], [45, 38]]
    assert rows["azimuth_deg"].nunique() == 1


@pytest.mark.parametrize("hops", [2, 1])
def test_a_passive_repeater_hears_and_both_ends_aim_at_it(tmp_path, hops):
    tables = licence(1, repeater=REFLECTOR)
    del tables["SG.dat"][hops:]
    rows = sites(tmp_path, tables)
    assert list(rows.loc[["ZZ1-1-27828.5-tx", "ZZ1-1-27828.5-rx"], "far_lat"]) == approx([REFLECTOR[0]] * 2)
    heard = rows.loc["ZZ1-1-27828.5-repeater1-rx"]
    aperture_dbi = 10 * math.log10(4 * math.pi * 15 / (0.299792 / 27.8285) ** 2)
    assert list(heard[["lat", "far_lat", "gain_dbi"]]) == approx([REFLECTOR[0], A[0], aperture_dbi], abs=0.001)


@pytest.mark.parametrize(("command", "role"), [("zones --terminal leosat-1 --max-distance 2", "rx"), ("check", "tx")])
def test_each_study_takes_its_own_end(cli, command, role):
    ran = cli(command, reference("registers/fcc_uls"), "--smooth-earth -o out.gpkg")
    assert ran.status == 0, ran.err
    ids = set(geopandas.read_file("out.gpkg", layer="zones" if role == "rx" else "checks")["site_id"])
    assert f"WLV374-76-10915-{role}" in ids
    assert all(name.endswith(role) for name in ids)


def test_of_two_modulations_the_narrow_one_sets_the_density_and_the_wide_one_the_channel(tmp_path):
    tables = licence(1)
    tables["EM.dat"] += licence(1, EM={10: "10M0D7W"})["EM.dat"]
    rows = sites(tmp_path, tables)
    assert rows.loc["ZZ1-1-27828.5-tx", "eirp_density_dbw_mhz"] == approx(55 - 30 - 10)
    assert list(rows.loc["ZZ1-1-27828.5-rx", ["bandwidth_mhz", "widest_bandwidth_mhz"]]) == [10, 28]


def test_a_last_hop_that_ends_elsewhere_does_not_move_the_receiver(tmp_path):
    row = sites(tmp_path, licence(1, repeater=REFLECTOR, SG={10: 1})).loc["ZZ1-1-27828.5-rx"]
    assert list(row[["lat", "lon", "far_lat"]]) == approx([*B[:2], REFLECTOR[0]])


def test_a_passive_repeater_radiates_what_its_area_gathers(tmp_path):
    sent = sites(tmp_path, licence(1, repeater=(52.2, -1.5, 10))).loc["ZZ1-1-27828.5-repeater1-tx"]
    metres, wavelength_m = GEOD.inv(A[1], A[0], -1.5, 52.2)[2], 0.299792 / 27.8285
    assert sent.eirp_dbw == approx(25 + 20 * math.log10(15 / (metres * wavelength_m)), abs=0.01)


@pytest.mark.parametrize(
    ("command", "layer", "role"),
    [("zones --terminal leosat-1 --max-distance 1", "zones", "rx"), ("check", "checks", "tx")],
)
def test_a_zip_with_an_incomplete_path_is_done_in_part(cli, command, layer, role):
    folder = saved("uls", together(licence(1), licence(2, B, A, LO={20: ""})))
    assert cli(command, shutil.make_archive("day", "zip", folder), "--smooth-earth -o out.gpkg").status == 1
    ids = set(geopandas.read_file("out.gpkg", layer=layer)["site_id"])
    assert f"ZZ1-1-27828.5-{role}" in ids and all(name.endswith(role) for name in ids)
    assert list(geopandas.read_file("out.gpkg", layer="rejected")["site_id"]) == ["ZZ2-1-28836.5-rx"]
