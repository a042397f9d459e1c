"""The report of `zones`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
import shapely
from matplotlib.axes import Axes

from geoitu.documents.plots.maps import draw_legend
from geoitu.documents.plots.zones import draw_zones
from geoitu.documents.reports.blocks import budget_blocks, described
from geoitu.documents.reports.document import ALL_PAGES_UP_TO, Block, Heading, Page, Report, Table, Text, listing
from geoitu.documents.reports.pictures import MAP, picture
from geoitu.errors import TerrainError, counted
from geoitu.stations.site import Receiver
from geoitu.stores.layers import Row
from geoitu.studies.explain import Point, explained
from geoitu.studies.zones.surroundings import Zoning
from geoitu.terrain import geodesy

_GROUND = {
    "status": ("Ground", ""),
    "excess_db": ("Over the limit by (dB)", "g"),
    "area_km2": ("Area (km²)", ",.2f"),
    "max_distance_km": ("Farthest (km)", ".2f"),
}
_SUMMARY = {
    "Receiver": "",
    "GHz": "g",
    "Excluded (km²)": ",.2f",
    "Farthest (km)": ".2f",
    "Unassessed (km²)": ",.2f",
    "Cut short": "",
}


def _map(rows: Sequence[Row], sites: Sequence[Receiver], zoning: Zoning) -> Block:
    def draw(axes: Axes) -> None:
        draw_legend(axes, draw_zones(axes, rows, sites, zoning.terrain))

    return picture("The excluded ground on a map", draw, layout=MAP)


def _budget_at_farthest_edge(site: Receiver, rows: Sequence[Row], zoning: Zoning) -> Iterator[Block]:
    """The interference budget of a terminal on the excluded ground that is farthest from the receiver."""
    lons, lats = shapely.get_coordinates([row["geometry"] for row in rows if row["status"] == "excluded"]).T
    if len(lons) == 0:
        return
    farthest = int(np.argmax(geodesy.rough_distance_km(site.lon, site.lat, lons, lats)))
    point = Point(float(lons[farthest]), float(lats[farthest]), zoning.options.terminal_height_m)
    with suppress(TerrainError):  # the zone may end on the terrain's very edge
        explanation, _ = explained(site, point, zoning.terminal, zoning.terrain, zoning.cover, zoning.options)
        yield Heading(f"The budget at the zone's farthest edge, {point.lat:.5f}, {point.lon:.5f}")
        yield from budget_blocks(explanation)


def _page(site: Receiver, rows: Sequence[Row], zoning: Zoning) -> Iterator[Block]:
    """One receiver's page: the areas of its zone, a map and a budget."""
    yield described(site)
    yield Table.of(_GROUND, rows)
    if rows[0]["truncated"]:
        yield Text("Ground beyond the maximum distance may be over the limit too.", lead="Cut short.")
    yield _map(rows, [site], zoning)
    yield from _budget_at_farthest_edge(site, rows, zoning)
    yield from listing("Assumptions", (rows[0]["assumptions"] or "").splitlines())


def _rows_by_site(rows: Sequence[Row]) -> dict[str, list[Row]]:
    """Each site's rows: first its whole zone, then the bands within it, and last any unassessed ground."""
    rows_of: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row["status"], row["excess_db"])):
        rows_of.setdefault(row["site_id"], []).append(row)
    return rows_of


def _summary_row(site: Receiver, rows: Sequence[Row]) -> list[object]:
    """`rows` are the site's, in the order of `_rows_by_site`."""
    zone = rows[0]
    unassessed_km2 = rows[-1]["area_km2"] if rows[-1]["status"] == "unassessed" else None
    cut_short = "yes" if zone["truncated"] else None
    return [site.id, site.frequency_ghz, zone["area_km2"], zone["max_distance_km"], unassessed_km2, cut_short]


def zones_report(rows: Sequence[Row], sites: Sequence[Receiver], zoning: Zoning) -> Report:
    """A table of all zones, and a page for each: first those in doubt, then the largest.

    A zone is in doubt if it has unassessed ground, or is cut short by the maximum distance.
    """
    rows_of = _rows_by_site(rows)
    doubtful_ids = {row["site_id"] for row in rows if row["truncated"] or row["status"] == "unassessed"}
    sites = sorted(sites, key=lambda site: (site.id not in doubtful_ids, -rows_of[site.id][0]["area_km2"]))

    def opening() -> Iterator[Block]:
        terminal = (
            f"{zoning.terminal.name} at {zoning.options.terminal_height_m:g} m, by the model {zoning.options.model}"
        )
        yield Text(
            f"{counted(len(doubtful_ids), 'has', 'have')} ground that is unassessed or cut off."
            f" The terminal is {terminal}.",
            lead=f"Zones: {len(sites):,}.",
        )
        yield Table(_SUMMARY, [_summary_row(site, rows_of[site.id]) for site in sites])
        if 1 < len(sites) <= ALL_PAGES_UP_TO:
            yield _map(rows, sites, zoning)

    pages = [
        Page(site.id, None, partial(_page, site, rows_of[site.id], zoning), is_in_doubt=site.id in doubtful_ids)
        for site in sites
    ]
    return Report("Exclusion zones", opening, pages)
