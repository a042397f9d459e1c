import re
from pathlib import Path

import pandas as pd
import pypdfium2
import pytest

from tests.browser import browse  # noqa: F401
from tests.support import ROOT, SAMPLE_DEM, site_frame, write_csv

ODD = "<img src=x onerror=alert(1)> & Łódź Αθήνα Київ"
LINK = {"azimuth_deg": 261.5, "elevation_deg": 2.9, "far_lat": 36.55, "far_lon": -84.3, "far_antenna_height_m": 20}
COMMANDS = {
    "check": "To pass: back off by",
    "links": "To pass, put",
    "zones --terminal leosat-1 -o z.gpkg": "Margin (dB)",
}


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


def test_of_many_sites_only_those_in_trouble_get_a_page(cli):
    link = {"receiver": None, "frequency_ghz": 6, "lat": 40, "eirp_dbw": 52, "elevation_deg": 0, "azimuth_deg": 0}
    write_csv("s.csv", site_frame(*[{}] * 80, {"azimuth_deg": 98}, **link))
    assert cli("check s.csv --rules fcc --smooth-earth --report r.pdf").status == 0
    pages = pages_of("r.pdf")
    assert pages[0].index("s80 FAIL") < pages[0].index("s0 PASS")
    assert [page.split(":")[0] for page in pages if page.startswith("s")] == ["s80"]
