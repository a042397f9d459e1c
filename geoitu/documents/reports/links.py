"""The report of `links`."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.documents import colours
from geoitu.documents.plots.maps import draw_site_map
from geoitu.documents.plots.profile import draw_link
from geoitu.documents.reports.blocks import described
from geoitu.documents.reports.document import Block, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import MAP, picture
from geoitu.studies.links.hop import Hop, Linking
from geoitu.studies.links.results import LinkCheck
from geoitu.studies.rows import urgency

_TESTS = {
    "k": ("k", ".2f"),
    "needed_f1": ("Needed (F1)", ".1f"),
    "clearance_f1": ("Clearance (F1)", ".2f"),
    "clearance_m": ("Clearance (m)", ".1f"),
    "distance_km": ("At (km)", ".2f"),
    "lat": ("Latitude", ".5f"),
    "lon": ("Longitude", ".5f"),
    "obstacle": ("Over", ""),
    "diffraction_db": ("Diffraction (dB)", ".1f"),
}
_SUMMARY = {
    "Link": "",
    "Verdict": "",
    "GHz": "g",
    "Length (km)": ".2f",
    "F1 at k": ".2f",
    "F1 at k_e": ".2f",
    "Least height (m)": ".1f",
    "Or at the far end (m)": ".1f",
}


def _least_heights(link: LinkCheck) -> Iterator[Block]:
    """How high either antenna must be for the link to pass, if that is known."""
    least_m = {"this antenna": link.least_height_m, "the far one": link.least_far_height_m}
    heights = [f"{end} at {height_m:.1f} m or more" for end, height_m in least_m.items() if height_m is not None]
    if heights:
        yield Text(f"{', or '.join(heights)}.", lead="It passes with" if link.verdict == "pass" else "To pass, put")


def _far_end(link: LinkCheck) -> Text:
    site = link.site
    mast = "a mast that is not given"
    if site.far_antenna_height_m is not None:
        mast = f"{site.far_antenna_height_m:g} m above ground"
    return Text(f"{site.far_lat:.5f}, {site.far_lon:.5f}; {mast}; {link.distance_km:.2f} km away.", lead="Far end:")


def _page(link: LinkCheck, linking: Linking) -> Iterator[Block]:
    """One link's page: the heights that it needs, its two tests, a map and a profile."""
    site = link.site
    if link.reason:
        yield Text(link.reason)
    yield from _least_heights(link)
    yield described(site)
    yield _far_end(link)
    yield Table.of(_TESTS, map(vars, link.tests))
    obstacles = [(test.lon, test.lat) for test in link.tests if test.lon is not None and test.lat is not None]
    colour = colours.VERDICTS[link.verdict]
    draw_map = partial(draw_site_map, site=site, terrain=linking.terrain, colour=colour, obstacles=obstacles)
    yield picture("The link on a map", draw_map, layout=MAP)
    if obstacles:  # there are none if no ground under the link is known
        draw_profile = partial(draw_link, link=link, hop=Hop(site, linking))
        yield picture("The link over the ground, with its Fresnel zone", draw_profile)
    yield from listing("Assumptions", link.assumptions)


def _summary_row(link: LinkCheck) -> list[object]:
    median_test, low_k_test = link.tests
    return [
        link.site_id,
        link.verdict,
        link.site.frequency_ghz,
        link.distance_km,
        median_test.clearance_f1,
        low_k_test.clearance_f1,
        link.least_height_m,
        link.least_far_height_m,
    ]


def links_report(links: Sequence[LinkCheck], linking: Linking) -> Report:
    """A table of all links, worst first, and a page for each."""
    links = sorted(links, key=lambda link: urgency(link.verdict, link.spare_f1))

    def opening() -> Iterator[Block]:
        yield tally("links", (link.verdict for link in links))
        yield Text("ITU-R P.530 asks for 1.0 first Fresnel radius (F1) of clearance at the median k, and 0.3 at k_e.")
        yield Table(_SUMMARY, [_summary_row(link) for link in links])

    pages = [Page(link.site_id, link.verdict, partial(_page, link, linking)) for link in links]
    return Report("Clearance of fixed links", opening, pages)
