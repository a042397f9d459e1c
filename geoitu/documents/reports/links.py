"""The report of `links`."""

from collections.abc import Iterator, Sequence
from functools import partial

from geoitu.documents import colours
from geoitu.documents.plots.maps import draw_site_map
from geoitu.documents.plots.profile import draw_link
from geoitu.documents.reports.blocks import described
from geoitu.documents.reports.document import Block, Page, Report, Table, Text, listing, tally
from geoitu.documents.reports.pictures import picture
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


def _page(link: LinkCheck, linking: Linking) -> Iterator[Block]:
    site, least_m = link.site, {"this antenna": link.least_height_m, "the far one": link.least_far_height_m}
    if link.reason:
        yield Text(link.reason)
    if heights := [f"{end} at {height_m:.1f} m or more" for end, height_m in least_m.items() if height_m is not None]:
        yield Text(f"{', or '.join(heights)}.", "It passes with" if link.verdict == "pass" else "To pass, put")
    yield described(site)
    mast = (
        "a mast that is not given"
        if site.far_antenna_height_m is None
        else f"{site.far_antenna_height_m:g} m above ground"
    )
    yield Text(f"{site.far_lat:.5f}, {site.far_lon:.5f}; {mast}; {link.distance_km:.2f} km away.", "Far end:")
    yield Table.of(_TESTS, map(vars, link.tests))
    marks = [(test.lon, test.lat) for test in link.tests if test.lon is not None and test.lat is not None]
    own_map = partial(
        draw_site_map, site=site, terrain=linking.terrain, colour=colours.VERDICTS[link.verdict], obstacles=marks
    )
    yield picture("The link on a map", own_map, height_in=4.1)
    if marks:
        yield picture(
            "The link over the ground, with its Fresnel zone", partial(draw_link, link=link, hop=Hop(site, linking))
        )
    yield from listing("Assumptions", link.assumptions)


def links_report(links: Sequence[LinkCheck], linking: Linking) -> Report:
    links = sorted(links, key=lambda link: urgency(link.verdict, link.spare_f1))

    def opening() -> Iterator[Block]:
        yield tally("links", (link.verdict for link in links))
        yield Text("ITU-R P.530 asks for 1.0 first Fresnel radius (F1) of clearance at the median k, and 0.3 at k_e.")
        columns = {"Link": "", "Verdict": "", "GHz": "g", "Length (km)": ".2f", "F1 at k": ".2f", "F1 at k_e": ".2f"}
        rows = [
            (
                own.site_id,
                own.verdict,
                own.site.frequency_ghz,
                own.distance_km,
                *shares,
                own.least_height_m,
                own.least_far_height_m,
            )
            for own in links
            for shares in [[test.clearance_f1 for test in own.tests]]
        ]
        yield Table(columns | {"Least height (m)": ".1f", "Or at the far end (m)": ".1f"}, rows)

    pages = [Page(link.site_id, link.verdict, partial(_page, link, linking)) for link in links]
    return Report("Clearance of fixed links", opening, pages)
