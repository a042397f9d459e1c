import shutil
from pathlib import Path

import geopandas
import pytest

from geoitu.errors import GeoituWarning
from geoitu.io.registers.fcc import fcc_rows, is_fcc
from geoitu.rules.binding import TRANSMITTING
from geoitu.stations.roles import RECEIVING
from geoitu.stations.site import COLUMNS, Site
from tests.support import GEOD, reference


def test_the_sample_loads_from_a_folder_and_a_zip(tmp_path):
    folder = reference("registers/fcc_uls")
    archive = Path(shutil.make_archive(str(tmp_path / "micro"), "zip", folder))
    assert is_fcc(folder) and is_fcc(archive) and not is_fcc(tmp_path)
    assert fcc_rows(archive) == fcc_rows(folder)
    rows = {cells["id"]: cells for _, cells in fcc_rows(folder)}
    assert rows["WQWH566-1-10815-tx"]["eirp_density_dbw_mhz"] == pytest.approx(67.6 - 30 - 15.658, abs=0.001)
    licensed = [row for row in rows.values() if row["frequency_ghz"] == 11.505]  # as 34M4, 35M8, 36M2 and 36M7
    assert {row["widest_bandwidth_mhz"] for row in licensed} == {36.7}
    assert {row["bandwidth_mhz"] for row in licensed if row["role"] == "rx"} == {34.4}
    assert [row["pattern"] for row in rows.values() if row["call_sign"] == "WQRH431"] == ["omni"] * 4
    for row in rows.values():
        role = RECEIVING if row["role"] == "rx" else TRANSMITTING
        site = role.understand({k: v for k, v in row.items() if k in COLUMNS} | {"noise_figure_db": 5})
        assert isinstance(site, Site), site


def test_geometry_agrees_with_the_register():
    for _, row in fcc_rows(reference("registers/fcc_uls")):
        if row["call_sign"] != "WQRH431":  # its paths begin and end in one place
            azimuth, _, metres = GEOD.inv(row["lon"], row["lat"], row["far_lon"], row["far_lat"])
            assert metres / 1000 == pytest.approx(float(row["registered_length_km"]), rel=0.005), row["id"]
            if row["role"] == "tx":  # receivers have no azimuth, or a placeholder
                assert azimuth % 360 == pytest.approx(float(row["registered_azimuth_deg"]), abs=0.2), row["id"]


def test_both_ends_aim_at_a_passive_repeater(tmp_path):
    tables = {
        "LO": [f"|||{n}{'|' * 10}10|{n}0|0|0|N|100|0|0|W{'|' * 20}" for n in (1, 2, 3)],
        "AN": [f"|1|{n}||||20|||||2|38|" for n in (1, 2, 3)],
        "PA": ["|1|1|1|3|1"],
        "SG": ["|1|2|1|3|1|2|5", "|1|1|1|2|1|1|4"],
        "FR": [f"|1|1|||11000{'|' * 10}60||||||1"],
        "EM": ["1|1|11000||10M0D7W|||1"],
    }
    for name, rows in tables.items():
        (tmp_path / f"{name.lower()}.DAT").write_text("".join(f"{name}|7|||K1|{row}\n" for row in rows))
    with pytest.warns(GeoituWarning, match="passive"):
        (_, tx), (_, rx) = fcc_rows(tmp_path)
    assert (tx["lat"], tx["far_lat"], rx["lat"], rx["far_lat"], tx["eirp_density_dbw_mhz"]) == (10, 20, 30, 20, 20)


@pytest.mark.parametrize(
    ("command", "role"), [("zones --terminal leosat-1 --set noise_figure_db=5 --max-distance 2", "rx"), ("check", "tx")]
)
def test_each_study_takes_its_own_end(cli, command, role):
    ran = cli(command, reference("registers/fcc_uls"), "--smooth-earth -o out.gpkg")
    assert ran.status == 0, ran.err
    ids = set(geopandas.read_file("out.gpkg", layer="zones" if role == "rx" else "checks")["site_id"])
    assert f"WLV374-76-10915-{role}" in ids
    assert all(name.endswith(role) for name in ids)
