"""Screen applications for earth stations."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from geoitu._progress import Progress, no_progress
from geoitu.options.screen import ScreenOptions
from geoitu.parallel.spread import by_place, spread, thread_count
from geoitu.propagation.assumed import warn_of_band
from geoitu.stations.earth_station import EarthStation
from geoitu.stations.site import Receiver
from geoitu.studies.screen.receiver import screen_receiver
from geoitu.studies.screen.stations import Stations
from geoitu.terrain.model import Terrain

Rows = list[dict[str, Any]]


def screened_rows(
    stations: Sequence[EarthStation],
    receivers: Sequence[Receiver],
    terrain: Terrain,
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
    indexed = Stations(stations, terrain, options.satellite_lon_deg)
    work = partial(screen_receiver, stations=indexed, terrain=terrain, options=options)
    for done, found in enumerate(spread(work, by_place(receivers), thread_count(threads), scheduler, terrain), 1):
        pairs += found.pairs
        totals += [found.receiver] if found.receiver else []
        tiles |= found.missing_tiles
        progress(done, len(receivers))
    terrain.warn_of_doubts(tiles)
    warn_of_band(receivers)
    for rows in (pairs, totals):
        rows.sort(key=lambda row: (row["margin_db"], row["site_id"]))
    return pairs, totals
