"""Heights from a lattice, read in square chunks of which only the latest stay in memory."""

import re
import threading
from collections import OrderedDict
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.terrain import kernels, sea_floor
from geoitu.terrain.geodesy import near_lon
from geoitu.terrain.kernels import CHUNK, SIDE
from geoitu.terrain.lattice import Lattice
from geoitu.terrain.raster import Raster
from geoitu.terrain.reader import WindowReader

WIDEST_VOID_M = 500.0
_KEPT_CHUNKS = 512  # 135 MB, and a quarter more with their summits
_CHUNKS_AT_ONCE = 128
_SURVEY_STRIDE = 16
_MOST_NOTES_ALIKE = 5

NO_TOPS = np.empty((0, 0), dtype=np.float32)

# A chunk's lattice, and its column and row counted in chunks
Key = tuple[Lattice, int, int]


class PixelPaths(NamedTuple):
    """Paths across a lattice, one in each row of `cols` and `rows`, which are the pixel coordinates of its knots.

    A path is straight between knots. `positions` are the points to sample, where 2.5 is halfway from knot 2 to knot 3.
    Path i uses only the first `counts[i]` of them.
    """

    cols: Array
    rows: Array
    positions: Array
    counts: Array

    @classmethod
    def of_points(cls, lattice: Lattice, lons: Array, lats: Array) -> "PixelPaths":
        return cls(
            *lattice.pixels(lons.reshape(-1, 1), lats.reshape(-1, 1)), np.zeros(1), np.ones(lons.size, dtype=np.int64)
        )


class _Chunk:
    def __init__(self, heights_m: Array) -> None:
        self.heights_m = np.ascontiguousarray(heights_m, dtype=np.float32)
        self.address: int = self.heights_m.ctypes.data
        self._summits: list[tuple[Array, int]] = []

    @property
    def summits(self) -> tuple[Array, int]:
        """Its `summit_corners` and their address. If two threads race, both are kept for their kernels."""
        if not self._summits:
            corners = np.ascontiguousarray(kernels.summit_corners(self.heights_m))
            self._summits.append((corners, corners.ctypes.data))
        return self._summits[0]


class Reading(NamedTuple):
    """A store's warnings and voids, for another process. `void_cells` is by a lattice's index, column and row."""

    notes: set[str]
    void_cells: dict[tuple[int, int, int], int]


def _shortened(notes: set[str]) -> list[str]:
    """At most a few notes of each kind, so that many spikes or tiles crowd out nothing else."""
    kinds: dict[str, list[str]] = {}
    for note in sorted(notes):
        kinds.setdefault(re.sub("[^a-z]", "", note.rpartition(": ")[2]), []).append(note)
    for alike in kinds.values():
        if (more := len(alike) - _MOST_NOTES_ALIKE) > 0:
            alike[_MOST_NOTES_ALIKE - 1 :] = [f"{alike[-1]} (and {more:,} more like it)"]
    return [note for alike in kinds.values() for note in alike]


class ChunkStore:
    """A cache of chunks, and a record of what a job has taken from it. Safe to use from several threads."""

    def __init__(self, *, level_sea: bool) -> None:
        self._level_sea = level_sea
        self.reader = WindowReader()
        self._lock = threading.RLock()
        self._kept: OrderedDict[tuple[Key, bool], _Chunk] = OrderedDict()
        self._highest_m: dict[Key, float] = {}
        self._void_cells: dict[Key, int] = {}
        self._rasters_under: dict[Key, set[Raster]] = {}
        self._start_record()

    def _start_record(self) -> None:
        self.rasters_read: set[Raster] = set()
        self._chunks_used: set[Key] = set()
        self._voids_used: set[Key] = set()
        self._this_thread = threading.local()
        # Part of the record, since making a table is what counts its chunks as used
        self._highest_tables_m = lru_cache(maxsize=16)(self._highest_table_m)

    def with_new_record(self) -> "ChunkStore":
        """A store that shares this one's cache, but has used none of it yet."""
        store = object.__new__(ChunkStore)
        vars(store).update(vars(self))
        store._start_record()
        return store

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out the cache, but keeps the rasters read, which decide a picture's credit."""
        return {"level_sea": self._level_sea, "rasters_read": self.rasters_read.copy()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        ChunkStore.__init__(self, level_sea=state["level_sea"])
        self.reader = WindowReader(checks_for_changes=True)
        self.rasters_read = state["rasters_read"]

    def _count_as_used(self, key: Key) -> None:
        """Record the rasters under a chunk that an earlier job may have read."""
        if key not in self._chunks_used:
            with self._lock:
                self._chunks_used.add(key)
                self.rasters_read.update(self._rasters_under.get(key, ()))

    @property
    def void_uses(self) -> int:
        """How often this thread has taken heights from a chunk whose voids were interpolated."""
        return getattr(self._this_thread, "void_uses", 0)

    @property
    def has_used_voids(self) -> bool:
        """In any thread, since the notes were last taken."""
        return any(self._void_cells[key] for key in self._voids_used.copy())

    def _read_raw(self, key: Key, halo: int) -> Array:
        """A chunk as the lattice has it, with `halo` more cells on each side."""
        lattice, col, row = key
        side = CHUNK + 1 + 2 * halo
        window, rasters = lattice.read(self.reader, col * CHUNK - halo, row * CHUNK - halo, side, side)
        self.rasters_read.update(rasters)
        self._rasters_under.setdefault(key, set()).update(rasters)
        return window

    @staticmethod
    def _sides_m(key: Key) -> list[float]:
        """The width and height of a cell in the middle of the chunk."""
        lattice, col, row = key
        middle = np.array([[(col + 0.5) * CHUNK] * 2, [(row + 0.5) * CHUNK] * 2])
        return [float(np.nan_to_num(side[0], nan=np.inf)) for side in lattice.cell_sides_m(*middle)]

    def _sea_floor_cells(self, key: Key, halo: int) -> tuple[Array, Array]:
        """The rows and columns, in the chunk with its halo, that lie under the sea and not in a pit or a dry basin."""
        lattice, col, row = key
        margin = int(min(sea_floor.WIDEST_PIT_M / max(min(self._sides_m(key)), 0.5), 2 * CHUNK)) + 1
        wide_m = self._read_raw(key, halo + margin)
        unknown = np.isnan(wide_m)
        beyond_rasters = np.logical_or.outer(unknown.all(axis=1), unknown.all(axis=0))
        rows, cols = np.nonzero(sea_floor.open_to_the_sea(wide_m, beyond_rasters)[margin:-margin, margin:-margin])
        lons, lats = lattice.positions(cols + (col * CHUNK - halo), rows + (row * CHUNK - halo))
        at_sea = ~sea_floor.in_dry_basin(near_lon(lons, 0), lats)
        return rows[at_sea], cols[at_sea]

    def _read(self, key: Key, halo: int) -> Array:
        """A chunk with its halo. Any sea floor is raised to 0 m, or else warned of."""
        window = self._read_raw(key, halo)
        if not (window < (0 if self._level_sea else sea_floor.SURELY_DEPTH_M)).any():
            return window
        at_sea = self._sea_floor_cells(key, halo)
        if self._level_sea:
            window[at_sea] = 0
        elif (window[at_sea] < sea_floor.SURELY_DEPTH_M).any():
            self.reader.notes.add(
                "the terrain seems to hold sea-floor depths, which were taken as dry ground."
                " Pass `sea_floor='surface'` to take the sea's surface"
            )
        return window

    def _read_filled(self, key: Key) -> Array:
        """The chunk with its narrow voids interpolated, the same wherever chunk borders fall."""
        sides_m = self._sides_m(key)
        longest = [round(WIDEST_VOID_M / max(side_m, 0.5)) for side_m in sides_m]
        halo = max(longest) + 2
        window = self._read(key, halo)
        sums, weights = np.zeros(window.shape), np.zeros(window.shape)
        kernels.bridge_gaps(window, longest[0], sums, weights, sides_m[0])
        kernels.bridge_gaps(window.T, longest[1], sums.T, weights.T, sides_m[1])
        filled = weights > 0
        window[filled] = sums[filled] / weights[filled]
        self._void_cells[key] = int(filled[halo : halo + CHUNK, halo : halo + CHUNK].sum())
        return window[halo - 1 : halo - 1 + SIDE, halo - 1 : halo - 1 + SIDE].copy()

    def _chunk(self, key: Key, filled: bool) -> _Chunk | None:
        """A chunk from the cache, or else read; None if it has no data. With `filled`, its voids are interpolated."""
        with self._lock:
            self._count_as_used(key)
            if self._highest_m.get(key) == -np.inf:
                return None
            chunk = self._kept.pop((key, filled), None)
            if chunk is None:
                chunk = _Chunk(self._read_filled(key) if filled else self._read(key, 1))
                if not filled:
                    self._highest_m[key] = float(np.fmax.reduce(chunk.heights_m, axis=None, initial=-np.inf))
                    if self._highest_m[key] == -np.inf:
                        return None
            if filled:
                self._voids_used.add(key)
                if self._void_cells[key]:
                    self._this_thread.void_uses = self.void_uses + 1
            self._kept[key, filled] = chunk
            if len(self._kept) > _KEPT_CHUNKS:
                self._kept.popitem(last=False)
            return chunk

    @staticmethod
    def _span(lattice: Lattice, cols: Array, rows: Array) -> tuple[int, int, int, int]:
        """Left, top, width and height, in chunks, of the part of the lattice that the points span."""
        left, top, right, bottom = lattice.pixel_extent.tolist()

        def chunks_along(pixels: Array, first: int, last: int) -> range:
            low = max(float(np.fmin.reduce(pixels, axis=None, initial=np.inf)), first - 1)
            high = min(float(np.fmax.reduce(pixels, axis=None, initial=-np.inf)) + 1e-6, last)
            return range(int(low // CHUNK), int(high // CHUNK) + 1) if low <= high else range(0)

        across, down = chunks_along(cols, left, right), chunks_along(rows, top, bottom)
        return (across.start, down.start, len(across), len(down)) if across and down else (0, 0, 0, 0)

    def sample(
        self, lattice: Lattice, paths: PixelPaths, heights_m: Array, *, filled: bool, tops_m: Array = NO_TOPS
    ) -> bool:
        """Fill in the NaNs of `heights_m`, and `tops_m`, as `sample_paths` does. True if no height is left unknown."""
        left, top, width, height = self._span(lattice, paths.cols, paths.rows)
        if not width:
            return False
        addresses = np.zeros((height, width, 2), dtype=np.int64)
        height_addresses, summit_addresses = addresses[..., 0], addresses[..., 1]
        sample_every = partial(kernels.sample_paths, *paths, (left, top), addresses, filled, heights_m, tops_m)
        # A thin sample finds nearly all the chunks, and the full one then asks for any whose corner it clips.
        stride = 1 if filled else _SURVEY_STRIDE
        unknown = sample_every(stride)
        while True:
            wanted = np.argwhere(height_addresses == kernels.WANTED)[:_CHUNKS_AT_ONCE].tolist()
            if not wanted and stride == 1:
                return not unknown
            # `chunks` keeps this round's arrays alive. The last round's may be freed, so their addresses must go.
            height_addresses[height_addresses > 0] = kernels.SPENT
            chunks = [self._chunk((lattice, left + col, top + row), filled) for row, col in wanted]
            for (row, col), chunk in zip(wanted, chunks, strict=True):
                height_addresses[row, col] = chunk.address if chunk else kernels.SPENT
                if chunk and len(tops_m):
                    summit_addresses[row, col] = chunk.summits[1]
            stride = 1
            unknown = sample_every(stride)

    def _highest_table_m(self, lattice: Lattice, left: int, top: int, width: int, height: int) -> Array:
        """The highest ground in each chunk of a block of them."""
        keys = [(lattice, col, row) for row in range(top, top + height) for col in range(left, left + width)]
        for key in keys:
            if key not in self._highest_m:
                self._chunk(key, False)
            self._count_as_used(key)
        return np.array([self._highest_m[key] for key in keys]).reshape(height, width)

    def raise_to_highest(self, lattice: Lattice, cols: Array, rows: Array, highest_m: Array) -> None:
        """Raise each of `highest_m` to the top of the chunks under the box round that row's points."""
        left, top, width, height = span = self._span(lattice, cols, rows)
        table_m = self._highest_tables_m(lattice, *span)
        if len(highest_m) == 1:
            highest_m[0] = table_m.max(initial=highest_m[0])
            return

        def edges(values: Array, first: int, count: int) -> list[Array]:
            low, high = np.fmin.reduce(values, axis=1) // CHUNK, np.fmax.reduce(values, axis=1) // CHUNK + 1
            return [np.clip(np.nan_to_num(edge - first), 0, count).astype(np.int64) for edge in (low, high)]

        (lefts, rights), (tops, bottoms) = edges(cols, left, width), edges(rows, top, height)
        kernels.box_maxima(table_m, lefts, tops, rights, bottoms, highest_m)

    def reading(self, lattices: list[Lattice]) -> Reading:
        """The warnings and voids so far, for another process to `adopt`."""
        indices = {lattice.fine: index for index, lattice in enumerate(lattices)}
        with self._lock:
            void_cells = {
                (indices[lattice.fine], col, row): self._void_cells[lattice, col, row]
                for lattice, col, row in self._voids_used
                if self._void_cells[lattice, col, row]
            }
            return Reading(set(self.reader.notes), void_cells)

    def adopt(self, reading: Reading, lattices: list[Lattice]) -> None:
        """Add another store's warnings and voids to this one's. A void that both used counts once."""
        with self._lock:
            self.reader.notes |= reading.notes
            for (index, col, row), count in reading.void_cells.items():
                self._void_cells[lattices[index], col, row] = count
                self._voids_used.add((lattices[index], col, row))

    def take_notes(self) -> list[str]:
        """The warnings about all the ground read so far, and a count of the voids used since the last call."""
        with self._lock:
            used, self._voids_used = self._voids_used, set()
            notes = _shortened(self.reader.notes.copy())
            if count := sum(self._void_cells[key] for key in used):
                notes.append(
                    f"interpolated {count:,} void cells of the terrain, in voids up to {WIDEST_VOID_M:g} m across"
                )
        return notes
