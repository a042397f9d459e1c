"""Screen applications for earth stations."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from geoitu._progress import Progress, no_progress
from geoitu.errors import listed, warn
from geoitu.options.models import ScreenOptions
from geoitu.parallel.spread import over_places
from geoitu.propagation.assumed import warn_of_band, warn_of_cover
from geoitu.stations.earth_station import EarthStation
from geoitu.stations.site import Receiver
from geoitu.studies.screen.receiver import screen_receiver, worst_margin_db
from geoitu.studies.screen.stations import Stations
from geoitu.terrain.cover import Cover
from geoitu.terrain.model import Terrain

Rows = list[dict[str, Any]]


def warn_of_near_misses(near_misses: set[str]) -> None:
    if near_misses:
        warn(
            "these stations were left out of a receiver's sum, but miss its channel only by a width that a preset"
            f" gave. Give bandwidth_mhz for both: {listed(sorted(map(repr, near_misses)))}"
        )


def screened_rows(
    stations: Sequence[EarthStation],
    receivers: Sequence[Receiver],
    terrain: Terrain,
    cover: Cover,
    options: ScreenOptions,
    *,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> tuple[Rows, Rows]:
    """The pairs and the receivers, each worst first."""
    pairs: Rows = []
    totals: Rows = []
    if not stations:
        return pairs, totals
    tiles: set[str] = set()
    near_misses: set[str] = set()
    indexed = Stations(stations, terrain, options)
    work = partial(screen_receiver, stations=indexed, terrain=terrain, cover=cover, options=options)
    for screened in over_places(work, receivers, terrain, threads, scheduler, progress):
        pairs += screened.pairs
        if screened.receiver:
            totals.append(screened.receiver)
        tiles |= screened.missing_tiles
        near_misses.update(screened.near_misses)
    terrain.warn_of_doubts(tiles)
    warn_of_near_misses(near_misses)
    warn_of_band(receivers, options)
    farthest_km = {pair["site_id"]: pair["distance_km"] for pair in sorted(pairs, key=lambda pair: pair["distance_km"])}
    warn_of_cover(receivers, [farthest_km.get(site.id, 0) for site in receivers], terrain, cover, options)
    for rows in (pairs, totals):
        rows.sort(key=lambda row: (worst_margin_db(row), row["site_id"]))
    return pairs, totals
