"""The blocks that several reports share."""

from collections.abc import Iterator
from functools import partial

from geoitu.documents.budget_table import budget_table
from geoitu.documents.plots.profile import draw_explanation
from geoitu.documents.reports.document import Block, Table, Text
from geoitu.documents.reports.pictures import picture
from geoitu.stations.site import Site
from geoitu.studies.explain import Explanation


def described(site: Site) -> Text:
    """A paragraph with a site's position, height and frequency, and whatever else is known of its radio."""
    parts = [f"{site.lat:.5f}, {site.lon:.5f}; {site.antenna_height_m:g} m above ground; {site.frequency_ghz:g} GHz"]
    optional = {
        "{:g} MHz wide": site.bandwidth_mhz,
        "{:.1f} dBi": site.gain_dbi,
        "azimuth {:.2f}°": site.azimuth_deg,
        "{:.1f} dBW on axis": site.eirp_dbw,
        "{:.1f} dB(W/MHz) on axis": site.eirp_density_dbw_mhz,
        "{:g} dB of power control": site.atpc_range_db,
    }
    parts += [wording.format(value) for wording, value in optional.items() if value is not None]
    return Text("; ".join(parts) + ".")


def budget_blocks(explanation: Explanation, sender: str = "Terminal") -> Iterator[Block]:
    """The table of an interference budget, and a picture of its path. `sender` is the word for the interferer."""
    yield Table(*budget_table(explanation, sender))
    yield picture("The path over the ground, with its Fresnel zone", partial(draw_explanation, explanation=explanation))
