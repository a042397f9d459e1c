"""Spread work over threads or a cluster, and report how far it has come."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Protocol, TypeVar

from geoitu._limits import check_limits
from geoitu._progress import Progress, no_progress

if TYPE_CHECKING:
    from geoitu.terrain.model import Terrain


class Located(Protocol):
    @property
    def lon(self) -> float: ...
    @property
    def lat(self) -> float: ...


Item = TypeVar("Item")
Place = TypeVar("Place", bound=Located)
Result = TypeVar("Result")


def thread_count(threads: int | None) -> int:
    """The number asked for, else one for each core that this process may use."""
    check_limits(threads=threads)
    if threads is not None:
        return threads
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def ordered_map(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """`map` on several threads. It works only a few items ahead of its reader, so that memory stays flat."""
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 3 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def spread(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int,
    scheduler: str | None,
    terrain: "Terrain | None" = None,
) -> Iterator[Result]:
    """`ordered_map`, on a Dask cluster if a scheduler is given. `terrain` is the one that `function` reads."""
    if scheduler is None:
        return ordered_map(function, items, threads)
    from geoitu.parallel.cluster import cluster_map

    return cluster_map(function, items, scheduler, terrain)


def by_place(places: Sequence[Place]) -> list[Place]:
    """Sort along a Z-order curve, so that neighbours in the list read the same terrain."""

    def z_order(place: Place) -> int:
        col, row = int((place.lon + 180) * 16), int((place.lat + 90) * 16)
        # Binary digits read in base 4 are spaced apart, so the sum interleaves the two numbers' bits.
        return int(f"{col:b}", 4) + 2 * int(f"{row:b}", 4)

    return sorted(places, key=z_order)


def over_places(
    function: Callable[[Place], Result],
    places: Sequence[Place],
    terrain: "Terrain",
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Iterator[Result]:
    """`spread` over places sorted by `by_place`, with progress. Results come in that order."""
    for done, result in enumerate(spread(function, by_place(places), thread_count(threads), scheduler, terrain), 1):
        progress(done, len(places))
        yield result
