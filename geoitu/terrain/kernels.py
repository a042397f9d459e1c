"""The compiled loops of terrain sampling."""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel

CHUNK_BITS = 8
CHUNK = 1 << CHUNK_BITS
# A chunk is stored with the next one's first row and column and a rim of one, so that it needs no neighbour.
SIDE = CHUNK + 3


@formula
def bilinear(heights_m: Array, col: int, row: int, across: float, down: float, to_edge: bool) -> float:
    """Interpolate from pixel (col, row) toward the next. With `to_edge`, a point is known if its nearest pixel is."""
    a, b = heights_m[row, col], heights_m[row, col + 1]
    c, d = heights_m[row + 1, col], heights_m[row + 1, col + 1]
    upper = a + (b - a) * across
    height_m: float = upper + (c + (d - c) * across - upper) * down
    if not math.isnan(height_m):
        return height_m
    if math.isnan(heights_m[row + (down > 0.5), col + (across > 0.5)]):
        return math.nan
    total = weights = 0.0
    for i in range(2):
        for j in range(2):
            if not math.isnan(heights_m[row + i, col + j]):
                weight = (down if i else 1.0 - down) * (across if j else 1.0 - across)
                total += weight * heights_m[row + i, col + j]
                weights += weight
    return total / weights if to_edge or weights > 0.999 else math.nan


@formula
def _summit_m(heights_m: Array, col: int, row: int) -> float:
    """The highest corner of the cell from pixel (col, row) to the next, if none of its neighbours is higher."""
    # Without branches, which ground would make hard to predict
    a, b, c, d = heights_m[row, col], heights_m[row, col + 1], heights_m[row + 1, col], heights_m[row + 1, col + 1]
    top_row, top_col = row + (max(c, d) > max(a, b)), col + (max(b, d) > max(a, c))
    top_m: float = heights_m[top_row, top_col]
    is_lower = False
    for i in range(top_row - 1, top_row + 2):
        is_lower |= (
            (heights_m[i, top_col - 1] > top_m) | (heights_m[i, top_col] > top_m) | (heights_m[i, top_col + 1] > top_m)
        )
    return -math.inf if is_lower or math.isnan(top_m) else top_m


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


@kernel
def crossings(knots: Array, low: int, high: int) -> Array:
    """The fractional indices at which a path through `knots` passes each whole number from `low` to `high`."""
    found = [0.0]
    for k in range(len(knots) - 1):
        a, b = knots[k], knots[k + 1]
        if a < b or b < a:  # neither holds for NaN
            for whole in range(math.ceil(max(min(a, b), low)), math.floor(min(max(a, b), high)) + 1):
                found.append(k + (whole - a) / (b - a))
    return np.array(found)


@kernel
def wanted_chunks(cols: Array, rows: Array, heights_m: Array, left: int, top: int, wanted: Array) -> None:
    """Mark the chunks under points whose height is still unknown. `wanted` starts at chunk (left, top)."""
    for i in range(len(cols)):
        x, y = cols[i] - left * CHUNK, rows[i] - top * CHUNK
        if math.isnan(heights_m[i]) and 0 <= x < wanted.shape[1] * CHUNK and 0 <= y < wanted.shape[0] * CHUNK:
            wanted[int(y) >> CHUNK_BITS, int(x) >> CHUNK_BITS] = True


@kernel
def sample_chunks(
    cols: Array,
    rows: Array,
    heights_m: Array,
    tops_m: Array,
    left: int,
    top: int,
    slots: Array,
    chunks: Array,
    to_edge: bool,
) -> None:
    """Fill in unknown heights. `slots` gives each chunk's place in the stack `chunks`, or -1.

    `tops_m`, unless empty, gets the height of any summit within a cell of the point, and else -inf.
    """
    for i in range(len(cols)):
        x, y = cols[i] - left * CHUNK, rows[i] - top * CHUNK
        if math.isnan(heights_m[i]) and 0 <= x < slots.shape[1] * CHUNK and 0 <= y < slots.shape[0] * CHUNK:
            col, row = int(x), int(y)
            slot = slots[row >> CHUNK_BITS, col >> CHUNK_BITS]
            if slot >= 0:
                own_col, own_row = (col & (CHUNK - 1)) + 1, slot * SIDE + (row & (CHUNK - 1)) + 1
                heights_m[i] = bilinear(chunks, own_col, own_row, x - col, y - row, to_edge)
                if len(tops_m):
                    tops_m[i] = _summit_m(chunks, own_col, own_row)


@kernel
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


@kernel
def box_maxima(table: Array, lefts: Array, tops: Array, rights: Array, bottoms: Array, highest: Array) -> None:
    """Raise each of `highest` to the largest entry of `table` in its box."""
    for i in range(len(highest)):
        for row in range(tops[i], bottoms[i]):
            for col in range(lefts[i], rights[i]):
                highest[i] = max(highest[i], table[row, col])
