"""The compiled loops of terrain sampling."""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel, loop, values_at

CHUNK_BITS = 8
CHUNK = 1 << CHUNK_BITS
# A chunk is stored with the next one's first row and column and a rim of one, so that it needs no neighbour.
SIDE = CHUNK + 3
# In place of a chunk's address: not needed so far; needed; or already sampled, or without data
UNREAD, WANTED, SPENT = 0, -1, -2


@formula
def bilinear(corners_m: tuple[float, float, float, float], across: float, down: float, to_edge: bool) -> float:
    """The height between four pixel centres, given as upper left, upper right, lower left and lower right.

    If some are unknown the result is NaN, unless they have next to no weight. With `to_edge`, it is enough
    that the nearest is known.
    """
    a, b, c, d = corners_m
    upper = a + (b - a) * across
    height_m = upper + (c + (d - c) * across - upper) * down
    if not math.isnan(height_m):
        return height_m
    nearest = (2 if down > 0.5 else 0) + (1 if across > 0.5 else 0)
    if math.isnan(corners_m[nearest]):
        return math.nan
    total = weights = 0.0
    for i in range(4):
        if not math.isnan(corners_m[i]):
            weight = (down if i > 1 else 1.0 - down) * (across if i % 2 else 1.0 - across)
            total += weight * corners_m[i]
            weights += weight
    return total / weights if to_edge or weights > 0.999 else math.nan


@kernel
def between_knots(knots: Array, positions: Array, counts: Array) -> Array:
    """Each row of `knots` at fractional indices, as far as that row's count; NaN after."""
    values = np.empty((len(knots), len(positions)))
    for i in range(len(knots)):
        for j in range(counts[i]):
            k = int(positions[j])
            values[i, j] = knots[i, k] + (knots[i, k + 1] - knots[i, k]) * (positions[j] - k)
        values[i, counts[i] :] = np.nan
    return values


def crossings(knots: Array, low: int, high: int) -> Array:
    """The fractional indices at which a path through `knots` passes each whole number from `low` to `high`."""
    starts, ends = knots[:-1], knots[1:]
    first = np.ceil(np.maximum(np.minimum(starts, ends), low))
    last = np.floor(np.minimum(np.maximum(starts, ends), high))
    counts = np.fmax(np.where(starts != ends, last - first + 1, 0), 0).astype(int)
    # For each crossing: the segment that it lies on, and the whole number that it crosses
    segments = np.repeat(np.arange(len(counts)), counts)
    wholes = np.arange(len(segments)) + (first - (counts.cumsum() - counts))[segments]
    return np.asarray(segments + (wholes - starts[segments]) / (ends - starts)[segments])


@loop
def sample_paths(
    cols: Array,
    rows: Array,
    positions: Array,
    counts: Array,
    corner: tuple[int, int],
    addresses: Array,
    to_edge: bool,
    heights_m: Array,
    tops_m: Array,
    stride: int,
) -> int:
    """Fill in the NaNs of `heights_m` at every `stride`th point of each path, and count those that stay unknown.

    The first four arguments are those of `PixelPaths`. For each chunk from `corner` on, `addresses` gives where its
    heights and its summits lie in memory. An UNREAD chunk that a point falls in is marked WANTED.
    `tops_m`, unless empty, gets the height of any summit within a cell of the point.
    """
    unknown = 0
    last = cols.shape[1] - 1
    left, top = corner[0] * CHUNK, corner[1] * CHUNK
    width, height = addresses.shape[1] * CHUNK, len(addresses) * CHUNK
    # Unsigned indices spare numba the test for one that counts from the end.
    for i in range(len(cols)):
        for j in range(0, counts[i], stride):
            if not math.isnan(heights_m[i, np.uint64(j)]):
                continue
            unknown += 1
            position = positions[np.uint64(j)]
            before = int(position)
            near, far = np.uint64(before), np.uint64(min(before + 1, last))
            share = position - before
            x = cols[i, near] + (cols[i, far] - cols[i, near]) * share - left
            y = rows[i, near] + (rows[i, far] - rows[i, near]) * share - top
            if not (0 <= x < width and 0 <= y < height):
                continue
            col, row = int(x), int(y)
            across, down = np.uint64(col >> CHUNK_BITS), np.uint64(row >> CHUNK_BITS)
            address = addresses[down, across, 0]
            if address == UNREAD:
                addresses[down, across, 0] = WANTED
            elif address > 0:
                col_in_chunk, row_in_chunk = col & (CHUNK - 1), row & (CHUNK - 1)
                chunk = values_at(address, np.float32)
                first = (row_in_chunk + 1) * SIDE + col_in_chunk + 1
                corners_m = chunk[first], chunk[first + 1], chunk[first + SIDE], chunk[first + SIDE + 1]
                height_m = bilinear(corners_m, x - col, y - row, to_edge)
                heights_m[i, np.uint64(j)] = height_m
                if not math.isnan(height_m):
                    unknown -= 1
                if len(tops_m):
                    summits = values_at(addresses[down, across, 1], np.uint8)
                    summit = np.int64(summits[row_in_chunk * CHUNK + col_in_chunk])
                    if summit:
                        tops_m[i, j] = corners_m[summit - 1]
    return unknown


def summit_corners(chunk_m: Array) -> Array:
    """For each cell, which of its corners is its highest and has no higher neighbour: 1 to 4 in reading order, or 0."""
    across_m = np.fmax(np.fmax(chunk_m[:, :-2], chunk_m[:, 2:]), chunk_m[:, 1:-1])
    is_summit = chunk_m[1:-1, 1:-1] >= np.fmax(np.fmax(across_m[:-2], across_m[2:]), across_m[1:-1])
    # A summit has the other corners for neighbours, so it is the highest of each cell that it touches.
    corners = [is_summit[row : row + CHUNK, col : col + CHUNK].view(np.uint8) for row in (0, 1) for col in (0, 1)]
    return np.asarray(np.maximum.reduce([corner * np.uint8(number) for number, corner in enumerate(corners, 1)]))


@loop
def bridge_gaps(heights_m: Array, longest: int, sums: Array, weights: Array, cell_m: float) -> None:
    """Along each row, interpolate gaps of up to `longest` cells. A shorter bridge weighs more."""
    for i in range(heights_m.shape[0]):
        last = -1
        for j in range(heights_m.shape[1]):
            if math.isnan(heights_m[i, j]):
                continue
            if last >= 0 and j - last - 1 <= longest:
                weight = 1.0 / ((j - last) * cell_m) ** 2
                for k in range(last + 1, j):
                    rise_m = (heights_m[i, j] - heights_m[i, last]) * (k - last) / (j - last)
                    sums[i, k] += weight * (heights_m[i, last] + rise_m)
                    weights[i, k] += weight
            last = j


@loop
def box_maxima(table: Array, lefts: Array, tops: Array, rights: Array, bottoms: Array, highest: Array) -> None:
    """Raise each of `highest` to the largest entry of `table` in its box."""
    for i in range(len(highest)):
        for row in range(tops[i], bottoms[i]):
            for col in range(lefts[i], rights[i]):
                highest[i] = max(highest[i], table[row, col])
