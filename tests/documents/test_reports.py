import re
from pathlib import Path

import pandas as pd
import pypdfium2
import pytest

from geoitu.documents.reports.document import Table
from tests.browser import browse  # noqa: F401
from tests.support import ROOT, SAMPLE_DEM, site_frame, write_csv

ODD = "<img src=x onerror=alert(1)> & Łódź Αθήνα Київ"
LINK = {"azimuth_deg": 261.5, "elevation_deg": 2.9, "far_lat": 36.55, "far_lon": -84.3, "far_antenna_height_m": 20}
COMMANDS = {
    "check": "To pass: back off by",
    "links": "To pass, put",
    "zones --terminal leosat-1 -o z.gpkg": "Margin (dB)",
}
# The headings of a column of numbers, and of the text after it
SIDE_BY_SIDE = {
    "check": ("Limit", "Unit"),
    "links": ("Longitude", "Over"),
    "zones --terminal leosat-1 -o z.gpkg": ("(km²)", "Cut short"),
    "coordinate es.csv --sites": ("Limit", "Unit"),
}
GAPS_EM = """[...document.querySelectorAll("tr > *")].flatMap(cell => {
    const next = cell.nextElementSibling, align = own => getComputedStyle(own).textAlign;
    if (!next || align(cell) != "right" || align(next) == "right") return [];
    const range = new Range(), ink = own => (range.selectNodeContents(own), range.getBoundingClientRect());
    return [(ink(next).left - ink(cell).right) / parseFloat(getComputedStyle(cell).fontSize)];
})"""


@pytest.fixture
def register(cli):
    site = pd.read_csv(ROOT / "sample_data/jacksboro-transmitters.csv")[:1]
    write_csv("s.csv", site.assign(id=ODD, role="both", bandwidth_mhz=28, noise_figure_db=6, **LINK))


def pages_of(path):
    texts = (" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(path))
    return [re.sub(r"^.*?, page \d+ ", "", text) for text in texts]


@pytest.mark.parametrize("command", COMMANDS)
def test_html_opens_offline_with_names_as_text(cli, register, browse, command):  # noqa: F811
    assert cli(command, "s.csv --report r.html --dem", SAMPLE_DEM).status == 0
    page = browse(Path("r.html"))
    page.get_by_role("link", name=ODD).click()
    assert page.locator(":target h2").inner_text().startswith(ODD)
    assert COMMANDS[command] in page.locator(":target").inner_text()
    assert page.evaluate("document.images.length > 1 && [...document.images].every(image => image.naturalWidth > 500)")
    assert "SHA-256" in page.locator("section").last.inner_text()


@pytest.mark.parametrize("command", COMMANDS)
def test_a_pdf_keeps_names_in_european_scripts(cli, register, command):
    assert cli(command, "s.csv --report r.pdf --dem", SAMPLE_DEM).status == 0
    first, own, *_, last = pages_of("r.pdf")
    assert "Łódź Αθήνα Київ" in first and own.startswith(ODD) and "SHA-256" in last
    assert COMMANDS[command] in " ".join(pages_of("r.pdf"))


@pytest.mark.parametrize("command", SIDE_BY_SIDE)
def test_text_keeps_clear_of_the_numbers_before_it(cli, register, browse, command):  # noqa: F811
    """By twice the height of the type."""
    write_csv("es.csv", pd.read_csv(ROOT / "sample_data/jacksboro-gateway.csv").assign(frequency_ghz=25.6))
    for name in ("r.pdf", "r.html"):
        assert cli(command, "s.csv --overwrite --report", name, "--dem", SAMPLE_DEM).status == 0
    number, text = SIDE_BY_SIDE[command]
    gaps_pt = [
        page.get_charbox(found.start(1))[0] - page.get_charbox(found.start() + len(number) - 1)[2]
        for page in (own.get_textpage() for own in pypdfium2.PdfDocument("r.pdf"))
        for found in re.finditer(rf"{re.escape(number)}\s+({text})", page.get_text_range())
    ]
    assert gaps_pt and min(gaps_pt) > 2 * 7
    gaps_em = browse(Path("r.html")).evaluate(GAPS_EM)
    assert gaps_em and min(gaps_em) > 2


def test_a_column_holds_the_field_of_its_name():
    table = Table.of({"b": ("B", ".1f"), "a": ("A", "")}, [{"a": "x", "new": 0, "b": 2}, {"b": None, "a": "y"}])
    assert (list(table.columns), list(table.texts())) == (["B", "A"], [["2.0", "x"], ["–", "y"]])


def test_a_budget_keeps_both_limits_at_one_percentage(cli):
    write_csv("s.csv", site_frame(max_interference_dbw=-130, max_short_term_dbw=-110))
    own = "--lat 36.6 --lon -84.2 --terminal leosat-1 --smooth-earth --model p452 --percent 1 --short-term-percent 1"
    assert re.search(r"Limit \(dBW\) +-130.0 +-110.0", cli("explain s.csv --site s0", own).out)


def test_of_many_sites_only_those_in_trouble_get_a_page(cli):
    link = {"receiver": None, "frequency_ghz": 6, "lat": 40, "eirp_dbw": 52, "elevation_deg": 0, "azimuth_deg": 0}
    write_csv("s.csv", site_frame(*[{}] * 80, {"azimuth_deg": 98}, **link))
    assert cli("check s.csv --rules fcc --smooth-earth --report r.pdf").status == 0
    pages = pages_of("r.pdf")
    assert pages[0].index("s80 FAIL") < pages[0].index("s0 PASS")
    assert [page.split(":")[0] for page in pages if page.startswith("s")] == ["s80"]
