"""The zone of one site."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from shapely import MultiPolygon, Polygon

from geoitu._arrays import Array
from geoitu._progress import Progress, no_progress
from geoitu.parallel.spread import ordered_map
from geoitu.propagation.assumed import VOIDS
from geoitu.stations.assumption import Assumption, Assumptions, as_text
from geoitu.stations.site import Receiver, Site
from geoitu.studies.rows import fields_of
from geoitu.studies.zones import cut_off, outlines
from geoitu.studies.zones.channels import WIDEST_EDGE_M
from geoitu.studies.zones.excess import FAR_FROM_LIMIT_DB, excess_along, gains_by_radial
from geoitu.studies.zones.margin_map import MarginMap, margin_map
from geoitu.studies.zones.radials import Radials, plan_radials
from geoitu.studies.zones.surroundings import Surroundings, Zoning
from geoitu.terrain import geodesy, shapes


@dataclass(frozen=True, slots=True)
class ZoneRow:
    """The ground that is `excess_db` or more over one site's limit, or that unknown ground leaves "unassessed"."""

    site_id: str
    terminal: str
    status: str
    excess_db: float
    area_km2: float
    max_distance_km: float
    truncated: bool
    frequency_ghz: float
    bandwidth_mhz: float
    terminal_height_m: float
    # The band that a signal must overlap to count
    low_ghz: float
    high_ghz: float
    model: str
    # The limits that were applied, and the long-term one's percentage of time
    criterion: str
    percent: float
    # Whether its site has changed, or was rejected, since it was computed
    stale: bool
    # For a reader who lacks the layer cut_off: the site, where the zone was cut, and how far it could reach
    site_lon: float
    site_lat: float
    cut_km: float | None
    reach_km: float
    # A shadow's edge falls between two samples, so ground this near to the outline may be over the limit too.
    edge_m: float
    assumptions: Assumptions


FIELDS = fields_of(ZoneRow)
# A zone's `edge_m`, as a share of the terrain's cell
_EDGE_CELLS = 1 / 3


# A site's id, how far some of its zone reaches, and whether it was cut
Extent = tuple[str, float, bool]


class Zone(NamedTuple):
    """Each row has FIELDS and a `geometry`."""

    site: Site
    rows: list[dict[str, Any]]
    missing_tiles: set[str]
    margins: MarginMap | None
    cut_off: list[dict[str, Any]]

    @property
    def extent(self) -> Extent:
        return self.site.id, max(row["max_distance_km"] for row in self.rows), self.rows[0]["truncated"]


class _Block(NamedTuple):
    """What the sweep of some neighbouring radials finds."""

    # For each level, the pieces of its outline
    segments: list[Array]
    # The excess on its first and its last radial
    sides_db: Array
    # For each radial, the index of its first point on unknown ground
    first_unknown: Array
    missing_tiles: set[str]
    margins_db: list[Array]
    used_voids: bool


def _missing_tiles(
    site: Site, azimuths_deg: Array, distances_km: Array, ground_m: Array, first_unknown: Array, counts: Array
) -> set[str]:
    """The names of the tiles where unknown ground begins on each radial, and under a thin sample of the rest."""
    radial_stride, step_stride = 8, 32
    incomplete = np.flatnonzero(first_unknown < counts)
    sampled_radials, sampled_steps = np.nonzero(np.isnan(ground_m[::radial_stride, ::step_stride]))
    radials = np.append(incomplete, radial_stride * sampled_radials)
    steps = np.append(first_unknown[incomplete], step_stride * sampled_steps)
    is_swept = steps < counts[radials]
    lons, lats, _ = geodesy.travel(site.lon, site.lat, azimuths_deg[radials[is_swept]], distances_km[steps[is_swept]])
    return geodesy.tile_names(lons, lats)


def _sweep_block(
    around: Surroundings, radials: Radials, least_loss_db: Array, gains: Array, keep_margins: bool, span: slice
) -> _Block:
    """Sweep the radials in `span`, and trace each level's outline between them."""
    azimuths_deg, counts = radials.azimuths_deg[span], radials.counts[span]
    distances_km = radials.distances_km[: counts.max()]
    void_uses_before = around.terrain.store.void_uses
    excess_db, first_unknown, ground_m = excess_along(
        around,
        azimuths_deg,
        gains[:, span],
        distances_km,
        counts,
        least_loss_db[: len(distances_km)],
        is_exact=keep_margins,
    )
    tiles: set[str] = set()
    if (first_unknown < counts).any():
        tiles = _missing_tiles(around.site, azimuths_deg, distances_km, ground_m, first_unknown, counts)
    margins_db = []
    if keep_margins:
        for radial_db, count, known_count in zip(excess_db, counts, first_unknown, strict=True):
            margins_db.append(np.where(np.arange(count) < known_count, -radial_db[:count], np.nan))
    segments = [outlines.segments_of(radials, span.start, excess_db, level) for level in around.options.levels_db]
    used_voids = around.terrain.store.void_uses > void_uses_before
    return _Block(segments, excess_db[[0, -1]], first_unknown, tiles, margins_db, used_voids)


def _between(radials: Radials, last: int, before: _Block, after: _Block, level_db: float) -> Array:
    """The pieces of an outline between one block's last radial, whose index is `last`, and the next one's first."""
    sides_db = before.sides_db[1], after.sides_db[0]
    strip_db = np.full((2, max(map(len, sides_db))), -FAR_FROM_LIMIT_DB, dtype=np.float32)
    for row_db, side_db in zip(strip_db, sides_db, strict=True):
        row_db[: len(side_db)] = side_db
    return outlines.segments_of(radials, last, strip_db, level_db)


def _shape_over(site: Site, radials: Radials, blocks: list[_Block], level_index: int, level_db: float) -> MultiPolygon:
    """The ground that is `level_db` or more over the limit, joined from the pieces in and between the blocks."""
    within = [block.segments[level_index] for block in blocks]
    next_blocks = [*blocks[1:], blocks[0]]
    between = [
        _between(radials, span.stop - 1, block, next_block, level_db)
        for span, block, next_block in zip(radials.blocks(), blocks, next_blocks, strict=True)
    ]
    return outlines.polygons_of(site, radials, within + between)


def _known_ground(site: Site, radials: Radials, blocks: list[_Block]) -> Polygon | None:
    """The ground whose whole path to the site is known, or None if that is all of it."""
    # The first radial comes again at the end, to close the circle.
    first_unknown = np.concatenate([*(block.first_unknown for block in blocks), blocks[0].first_unknown[:1]])
    if (first_unknown < radials.counts).any():
        return outlines.known_ground(site, radials, first_unknown)
    return None


def _assumptions(around: Surroundings, radials: Radials, blocks: list[_Block]) -> Iterator[Assumption]:
    yield from around.assumptions()
    if any(block.used_voids for block in blocks):
        yield VOIDS
    if radials.truncated and not around.terrain.is_smooth:
        reason = "Ground beyond the cut is taken to rise no more than 2,000 m over the site, or as high as that within."
        yield Assumption("max_distance_km", around.options.max_distance_km or 0, reason)
    if around.highest_ground.is_assumed:
        reason = "The most that unknown ground is taken to rise. A terminal on higher ground reaches farther."
        yield Assumption("highest_ground_m", round(around.highest_ground.height_m, -1), reason)


def _edge_m(around: Surroundings, radials: Radials) -> float:
    """How far outside the outline ground may still be over the limit, given the coarsest cell in reach."""
    spans = around.terrain.spans(around.site.lon, around.site.lat, radials.reach_km)
    return round(min(1000 * _EDGE_CELLS * max((span.cell_km for span in spans), default=0.0), WIDEST_EDGE_M), 1)


def _row(around: Surroundings, radials: Radials, status: str, excess_db: float, shape: MultiPolygon) -> dict[str, Any]:
    site = around.site
    if around.options.simplify_m:
        shape = shapes.simplified_outward(shape, around.options.simplify_m)
    return {
        "site_id": site.id,
        "terminal": around.terminal.name,
        "status": status,
        "excess_db": excess_db,
        "area_km2": shapes.area_km2(shape),
        "max_distance_km": round(shapes.farthest_km(shape, site.lon, site.lat), 5),
        "truncated": radials.truncated,
        "frequency_ghz": site.frequency_ghz,
        "bandwidth_mhz": site.bandwidth_mhz,
        "terminal_height_m": around.options.terminal_height_m,
        "low_ghz": site.band_ghz[0],
        "high_ghz": site.band_ghz[1],
        "model": around.options.model,
        "criterion": "both" if around.options.has_short_term else "long_term",
        "percent": around.options.percent,
        "stale": False,
        "site_lon": site.lon,
        "site_lat": site.lat,
        "cut_km": around.options.max_distance_km,
        "reach_km": round(radials.uncut_km, 3),
        "edge_m": _edge_m(around, radials),
        "geometry": shapes.for_map(shape),
    }


def site_zone(
    site: Receiver,
    zoning: Zoning,
    *,
    keep_margins: bool = False,
    threads: int = 1,
    progress: Progress = no_progress,
) -> Zone:
    """Sweep the radials round a site, and outline the ground over its limit and over each band."""
    around = Surroundings(site, zoning)
    radials = plan_radials(around)
    least_loss_db = around.least_loss_db(radials.distances_km)
    gains = gains_by_radial(around, radials.azimuths_deg)
    sweep = partial(_sweep_block, around, radials, least_loss_db, gains, keep_margins)
    spans = list(radials.blocks())
    blocks = []
    for block in ordered_map(sweep, spans, threads):
        blocks.append(block)
        progress(len(blocks), len(spans))

    known_ground = _known_ground(site, radials, blocks)
    excluded, unassessed = [], []
    for level_index, level_db in enumerate(zoning.options.levels_db):
        shape = _shape_over(site, radials, blocks, level_index, level_db)
        if known_ground is not None:
            shape, doubtful = shapes.divide(shape, known_ground)
            if level_index == 0 and not doubtful.is_empty:
                unassessed.append(_row(around, radials, "unassessed", 0.0, doubtful))
        excluded.append(_row(around, radials, "excluded", level_db, shape))

    assumptions = as_text(list(_assumptions(around, radials, blocks)))
    margins_db = [radial_db for block in blocks for radial_db in block.margins_db]
    return Zone(
        site,
        rows=[row | {"assumptions": assumptions} for row in excluded + unassessed],
        missing_tiles={tile for block in blocks for tile in block.missing_tiles} if unassessed else set(),
        margins=margin_map(site, radials, margins_db + margins_db[:1]) if keep_margins else None,
        cut_off=[cut_off.row_of(around)] if radials.truncated else [],
    )
