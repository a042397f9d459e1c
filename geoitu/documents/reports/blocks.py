"""The blocks that several reports hold."""

from collections.abc import Iterator
from functools import partial

from geoitu.documents.budget_table import budget_table
from geoitu.documents.plots.profile import draw_explanation
from geoitu.documents.reports.document import Block, Table, Text
from geoitu.documents.reports.pictures import picture
from geoitu.stations.site import Site
from geoitu.studies.explain import Explanation


def described(site: Site) -> Text:
    place = f"{site.lat:.5f}, {site.lon:.5f}; {site.antenna_height_m:g} m above ground; {site.frequency_ghz:g} GHz"
    values = {
        "{:g} MHz wide": site.bandwidth_mhz,
        "{:.1f} dBi": site.gain_dbi,
        "azimuth {:.2f}°": site.azimuth_deg,
        "{:.1f} dBW on axis": site.eirp_dbw,
        "{:.1f} dB(W/MHz) on axis": site.eirp_density_dbw_mhz,
        "{:g} dB of power control": site.atpc_range_db,
    }
    return Text("; ".join([place, *(form.format(value) for form, value in values.items() if value is not None)]) + ".")


def budget_blocks(found: Explanation, sender: str = "Terminal") -> Iterator[Block]:
    yield Table(*budget_table(found, sender))
    yield picture("The path over the ground, with its Fresnel zone", partial(draw_explanation, found=found))
