"""A few small windows that stand for a whole raster, however large."""

from itertools import product

import numpy as np

Span = tuple[int, int]
_MOST_A_SIDE = 3


def spread_windows(height: int, width: int, side: int) -> list[tuple[Span, Span]]:
    """The rows and columns of up to three by three windows that do not overlap."""

    def spans(size: int) -> list[Span]:
        parts = min(_MOST_A_SIDE, max(size // side, 1))
        starts = ((np.arange(parts) + 0.5) * size / parts - side / 2).clip(0).astype(int).tolist()
        return [(start, min(start + side, size)) for start in starts]

    return list(product(spans(height), spans(width)))
