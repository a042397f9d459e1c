"""Damaged and misleading input, which must be read rightly or refused with its cause."""

import zipfile

import openpyxl
import pytest
import xlwt

import geoitu
from geoitu.errors import GeoituWarning, InputError
from geoitu.inputs.patterns import read_pattern
from geoitu.inputs.points import read_points
from geoitu.inputs.registers.spellings import coordinate, number
from geoitu.stations.earth_station import understand_station

SITE = {"id": "A", "lat": 50, "lon": 10, "antenna_height_m": 20, "frequency_ghz": 28}
MSI = "GAIN 13 dBi\nHORIZONTAL 2\n0 0\n180 30\n"
NSMA = "GUNITS:,DBI/DBR\nPATCUT:,AZ\n0,0\n2,-20\n180,-60\nENDFIL:,EOF\n"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def register(folder, **cells):
    row = SITE | cells
    return written(folder / "r.csv", f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")


@pytest.mark.parametrize("value", ["nan", "-inf", "1e999", "9" * 400, 10**400, "25²"], ids=lambda v: str(v)[:5])
def test_only_finite_plain_numbers_pass(value):
    with pytest.raises(ValueError, match="must"):
        number(value)
    with pytest.raises(ValueError, match="must"):
        coordinate(value, "EW")


@pytest.mark.parametrize(("text", "degrees"), [("2e01", 2 + 1 / 60), ("1e-05", 1e-5), ("5.1e1", 51), ("5⁰", 5)])
def test_east_is_told_from_an_exponent(text, degrees):
    assert coordinate(text, "EW") == pytest.approx(degrees)


@pytest.mark.parametrize(
    "fields", ["x y f height name site_a", "tx_lat tx_lon rx_lat rx_lon", "lat_a lat_b", "lat_min lat_max", "eirp"]
)
def test_a_layers_own_fields_are_only_carried(tmp_path, fields):
    path = register(tmp_path, eirp_density_dbw_mhz=10, **dict.fromkeys(fields.split(), 7))
    (site,) = geoitu.read_sites(path).to_dict("records")
    assert {name: site[name] for name in SITE} == SITE
    assert {site[name] for name in fields.split()} == {"7"}


def test_a_field_of_one_end_does_not_override_a_preset(tmp_path):
    with pytest.warns(GeoituWarning, match="tx_gain"):
        assert geoitu.read_sites(register(tmp_path, receiver="sub-a", tx_gain=30)).gain_dbi[0] == 47


def failed_xlsx(path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Sites")
    for row in ([], [], [*SITE, "note", "remark", "gain_dbi"], [*SITE.values(), "#N/A", "#N/A", "#DIV/0!"]):
        sheet.append(row)
    book.save(path)


def failed_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    for column, (name, value) in enumerate(SITE.items()):
        sheet.write(2, column, name)
        sheet.write(3, column, value)
    sheet.write(2, 7, "gain_dbi")
    sheet.row(3).set_cell_error(7, "#DIV/0!")
    book.save(path)


def failed_ods(path):
    """Marked as LibreOffice marks it, after repeated rows and columns."""

    def cells(values):
        return "".join(f'<table:table-cell office:value-type="string" office:string-value="{v}"/>' for v in values)

    gap = '<table:table-cell table:number-columns-repeated="2"/>'
    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error">'
    spaces = {name: f"urn:oasis:names:tc:opendocument:xmlns:{name}:1.0" for name in ("office", "table", "text")}
    spaces["calcext"] = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
    declared = " ".join(f'xmlns:{name}="{space}"' for name, space in spaces.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {declared}><table:table table:name="Sites">'
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
            f"<table:table-row>{cells(SITE)}{gap}{cells(['gain_dbi'])}</table:table-row>"
            f"<table:table-row>{cells(SITE.values())}{gap}{error}<text:p>#DIV/0!</text:p></table:table-cell>"
            "</table:table-row></table:table></office:document-content>",
        )


@pytest.mark.parametrize(
    ("write", "name"), [(failed_xlsx, "r.xlsx"), (failed_xlsx, "r.xls"), (failed_xls, "r.xls"), (failed_ods, "r.ods")]
)
def test_a_failed_formula_is_not_an_empty_cell(tmp_path, write, name):
    write(tmp_path / name)
    with pytest.raises(InputError, match=r"row 4.*gain_dbi = '#DIV/0!': must be a number$"):
        geoitu.read_sites(tmp_path / name)


def test_a_word_for_a_point_names_its_row(tmp_path):
    with pytest.raises(InputError, match="row 2, lat = 'here'"):
        read_points(register(tmp_path, lat="here"))


@pytest.mark.parametrize("name", ["é" * 300, "é" * 300 + ".adf"], ids=["bare", "file"])
def test_an_overlong_pattern_name_names_its_row(tmp_path, name):
    with pytest.raises(InputError, match="row 2"):
        geoitu.read_sites(register(tmp_path, pattern=name))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.msi", MSI.replace("13", "1 3")),
        ("p.msi", MSI.replace("30", "3_0")),
        ("p.msi", "FREQUENCY 800 900\n" + MSI),
        ("p.adf", NSMA.replace("2,-20", "2,0,-20,5")),
    ],
)
def test_a_broken_number_in_a_pattern_is_refused(tmp_path, name, text):
    with pytest.raises(InputError, match="line"):
        read_pattern(written(tmp_path / name, text))


def test_a_form_feed_is_an_empty_line(tmp_path):
    assert read_pattern(written(tmp_path / "p.msi", "\f\n" + MSI)).gain_dbi == 13


def test_a_damaged_fcc_archive_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "f.zip", "w") as archive:
        member = zipfile.ZipInfo("LO.dat")
        member.extract_version = 200
        archive.writestr(member, "")
    with pytest.raises(InputError):
        geoitu.read_sites(tmp_path / "f.zip")


@pytest.mark.parametrize("gain", ["true", "nan", "9" * 5000], ids=["true", "nan", "long"])
def test_a_terminals_gain_must_be_a_number(tmp_path, gain):
    with pytest.raises(InputError):
        geoitu.read_terminal(written(tmp_path / "t.toml", f"power_dbw = 0\nbandwidth_mhz = 1\ngain_dbi = {gain}"))


def test_a_gain_that_s465_refuses_is_a_fault_of_its_row():
    cells = SITE | {"power_dbw": 0, "bandwidth_mhz": 1, "gain_dbi": -5, "back_lobe_dbi": -10}
    assert not isinstance(understand_station(cells, None), list)
    [(column, _)] = understand_station(cells | {"satellite_lon_deg": 10}, None)
    assert column == "gain_dbi"
