from pathlib import Path

import pytest
import xlwt

import geoitu
from tests.support import site_frame, write_csv


def test_an_old_workbook_with_two_sheets_needs_one_named(tmp_path):
    book = xlwt.Workbook()
    for name, frequency in (("North", 28850), ("South", 26000)):
        sheet = book.add_sheet(name)
        rows = (("id", "Latitude", "Long", "Height [ft]", "Frequency (MHz)"), ("007", 50.5, 10.25, 100, frequency))
        for row, cells in enumerate(rows):
            for col, cell in enumerate(cells):
                sheet.write(row, col, cell)
    book.save(tmp_path / "r.xls")
    with pytest.raises(geoitu.InputError, match=r"North.*South"):
        geoitu.read_sites(tmp_path / "r.xls")
    site = geoitu.read_sites(tmp_path / "r.xls", layer="South").iloc[0]
    assert (site.id, site.antenna_height_m, site.frequency_ghz) == ("007", 30.48, 26)


def test_a_result_reads_back_as_a_register_and_a_changed_pattern_is_recomputed(cli):
    Path("p.csv").write_text("angle_deg,gain_dbi\n0,30\n10,5\n180,-10\n")
    write_csv("s.csv", site_frame(pattern="p.csv", azimuth_deg=40))
    line = "--terminal leosat-1 --smooth-earth --json --update"
    (first,) = cli("zones s.csv -o z.gpkg", line).json["zones"]
    assert cli("zones z.gpkg -o again.gpkg", line).json["zones"][0]["area_km2"] == first["area_km2"]
    Path("p.csv").write_text("angle_deg,gain_dbi\n0,30\n20,5\n180,-10\n")
    assert cli("zones s.csv -o z.gpkg", line).json["zones"][0]["area_km2"] > first["area_km2"]


def test_a_row_with_a_frequency_at_each_end_is_duplex(tmp_path):
    row = {"id": "L", "Tx Lat": 50, "Tx Lon": 16, "Rx Lat": 50.1, "Rx Lon": 16, "height": 30, "gain": 40}
    path = write_csv(tmp_path / "r.csv", [row | {"Tx Frequency (GHz)": 27, "Rx Frequency (GHz)": 28}])
    found = {(site.role, site.lat): site.frequency_ghz for site in geoitu.read_sites(path).itertuples()}
    assert found == {("tx", 50): 27, ("rx", 50.1): 27, ("tx", 50.1): 28, ("rx", 50): 28}


def test_a_study_names_each_unused_column_once(cli):
    write_csv("s.csv", site_frame({}, {}, {}, Owner="x", Colour="red"))
    said = cli("zones s.csv --terminal leosat-1 --smooth-earth --max-distance 1 -o z.gpkg").err
    assert (said.count("Owner"), said.count("Colour")) == (1, 1)
