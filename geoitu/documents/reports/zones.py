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
from geoitu.documents.reports.pictures import picture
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


def _map(rows: Sequence[Row], sites: Sequence[Receiver], zoning: Zoning) -> Block:
    def draw(axes: Axes) -> None:
        draw_legend(axes, draw_zones(axes, rows, sites, zoning.terrain))

    return picture("The excluded ground on a map", draw, height_in=4.1)


def _page(site: Receiver, rows: Sequence[Row], zoning: Zoning) -> Iterator[Block]:
    yield described(site)
    yield Table.of(_GROUND, rows)
    if rows[0]["truncated"]:
        yield Text("Ground beyond the maximum distance may be over the limit too.", "Cut short.")
    yield _map(rows, [site], zoning)
    lons, lats = shapely.get_coordinates([row["geometry"] for row in rows if row["status"] == "excluded"]).T
    if len(lons):
        far = int(np.argmax(geodesy.rough_distance_km(site.lon, site.lat, lons, lats)))
        point = Point(float(lons[far]), float(lats[far]), zoning.options.terminal_height_m)
        with suppress(TerrainError):  # the zone may end on the terrain's very edge
            found, _ = explained(site, point, zoning.terminal, zoning.terrain, zoning.cover, zoning.options)
            yield Heading(f"The budget at the zone's farthest edge, {point.lat:.5f}, {point.lon:.5f}")
            yield from budget_blocks(found)
    yield from listing("Assumptions", (rows[0]["assumptions"] or "").splitlines())


def zones_report(rows: Sequence[Row], sites: Sequence[Receiver], zoning: Zoning) -> Report:
    """A zone is in doubt where it has unassessed ground, or is cut short."""
    of_site: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (row["status"], row["excess_db"])):
        of_site.setdefault(row["site_id"], []).append(row)
    doubtful = {row["site_id"] for row in rows if row["truncated"] or row["status"] == "unassessed"}
    sites = sorted(sites, key=lambda site: (site.id not in doubtful, -of_site[site.id][0]["area_km2"]))

    def opening() -> Iterator[Block]:
        terminal = (
            f"{zoning.terminal.name} at {zoning.options.terminal_height_m:g} m, by the model {zoning.options.model}"
        )
        yield Text(
            f"{counted(len(doubtful), 'has', 'have')} ground that is unassessed or cut off."
            f" The terminal is {terminal}.",
            f"Zones: {len(sites):,}.",
        )
        columns = {
            "Receiver": "",
            "GHz": "g",
            "Excluded (km²)": ",.2f",
            "Farthest (km)": ".2f",
            "Unassessed (km²)": ",.2f",
        }
        table = []
        for site in sites:
            first, last = of_site[site.id][0], of_site[site.id][-1]
            open_km2, cut = last["area_km2"] if last["status"] == "unassessed" else None, "yes" * first["truncated"]
            table.append(
                (site.id, site.frequency_ghz, first["area_km2"], first["max_distance_km"], open_km2, cut or None)
            )
        yield Table(columns | {"Cut short": ""}, table)
        if 1 < len(sites) <= ALL_PAGES_UP_TO:
            yield _map(rows, sites, zoning)

    pages = [Page(site.id, None, partial(_page, site, of_site[site.id], zoning), site.id in doubtful) for site in sites]
    return Report("Exclusion zones", opening, pages)
