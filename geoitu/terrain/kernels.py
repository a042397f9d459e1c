"""The compiled loops of terrain sampling."""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel, loop, values_at

CHUNK_BITS = 8
CHUNK = 1 << CHUNK_BITS
# A chunk is stored with the next one's first row and column and a rim of one, so that it needs no neighbour.
SIDE = CHUNK + 3
# What stands for the address of a chunk that has none
UNREAD, WANTED, SPENT = 0, -1, -2


@formula
def bilinear(corners_m: tuple[float, float, float, float], across: float, down: float, to_edge: bool) -> float:
    """Between four pixels, in reading order. With `to_edge`, a point is known if its nearest pixel is."""
    a, b, c, d = corners_m
    upper = a + (b - a) * across
    height_m = upper + (c + (d - c) * across - upper) * down
    if not math.isnan(height_m):
        return height_m
    if math.isnan(corners_m[2 * (down > 0.5) + (across > 0.5)]):
        return math.nan
    total = weights = 0.0
    for i in range(4):
        if not math.isnan(corners_m[i]):
            weight = (down if i > 1 else 1.0 - down) * (across if i % 2 else 1.0 - across)
            total, weights = total + weight * corners_m[i], weights + weight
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
    counts = (np.floor(np.minimum(np.maximum(starts, ends), high)) - first + 1) * (starts != ends)
    counts = np.fmax(counts, 0).astype(int)
    own = np.repeat(np.arange(len(counts)), counts)
    wholes = np.arange(len(own)) + (first - (counts.cumsum() - counts))[own]
    return np.asarray(own + (wholes - starts[own]) / (ends - starts)[own])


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
    """Fill in unknown heights at fractional indices of each row's knots, and count those that stay unknown.

    `addresses` tells where the heights and the summits of each chunk from `corner` on lie in memory, which spares
    copying them together. One that is UNREAD and is needed becomes WANTED.
    `tops_m`, unless empty, gets the height of any summit within a cell of the point.
    """
    unknown, last = 0, cols.shape[1] - 1
    left, top, width, height = corner[0] * CHUNK, corner[1] * CHUNK, addresses.shape[1] * CHUNK, len(addresses) * CHUNK
    for i in range(len(cols)):
        for j in range(0, counts[i], stride):
            if not math.isnan(heights_m[i, np.uint64(j)]):
                continue
            unknown, position = unknown + 1, positions[np.uint64(j)]
            before = int(position)
            near, far, share = np.uint64(before), np.uint64(min(before + 1, last)), position - before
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
                own_col, own_row = col & (CHUNK - 1), row & (CHUNK - 1)
                chunk, first = values_at(address, np.float32), (own_row + 1) * SIDE + own_col + 1
                corners_m = chunk[first], chunk[first + 1], chunk[first + SIDE], chunk[first + SIDE + 1]
                height_m = bilinear(corners_m, x - col, y - row, to_edge)
                heights_m[i, np.uint64(j)], unknown = height_m, unknown - (not math.isnan(height_m))
                if len(tops_m):
                    summit = np.int64(values_at(addresses[down, across, 1], np.uint8)[own_row * CHUNK + own_col])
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
