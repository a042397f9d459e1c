"""Tell a fill, such as the zeros round a clipped or reprojected raster, from the sea.

Land comes down to the sea somewhere, along a crooked line. A fill cuts it off at whatever height it has.
"""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from geoitu._arrays import Array
from geoitu.terrain.sampling import Span

FILLS = (0, -1, -99, -999)  # stored values that can be real heights too
_PROBES = 13
_MOST_RIMS = 40
_RIM_CELLS = 16  # to each side
# The least height above the fill at which land counts as cut off
_STRAIGHT_CUT_M, _RINGED_CUT_M, _CROOKED_CUT_M = 10.0, 50.0, 120.0

# "ground" is sea or real heights; "mixed" is both that and fill; "rare" was met at no probe
Verdict = Literal["fill", "ground", "mixed", "rare"]
Cell = tuple[int, int]


class _Rim(NamedTuple):
    """Where the fill meets land. `cut_m` is the height at which nearly all of that land ends; 0 if it slopes down."""

    cut_m: float
    is_straight: bool


def _beside(mask: Array) -> Array:
    """The cells that have one of their four neighbours in the mask."""
    padded = np.pad(mask, 1)
    return np.asarray(padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:])


def _rim_in(heights_m: Array, fill_m: float) -> _Rim | None:
    """How the land ends where it meets the fill in this window. None if there is too little to tell."""
    is_fill = heights_m == fill_m
    land_m = np.where(is_fill, np.nan, heights_m - fill_m)
    rim = _beside(is_fill) & ~np.isnan(land_m)
    steps_m = np.abs(np.concatenate([np.diff(land_m, axis=axis).ravel() for axis in (0, 1)]))
    steps_m = steps_m[~np.isnan(steps_m)]
    if rim.sum() < 4 or not steps_m.any():  # perfectly level land is drawn, not measured
        return None
    places = np.argwhere(rim).astype(float)
    # The spread of the rim's cells across and along its main direction
    narrow, long = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(places.T))))
    cut_m = float(np.quantile(land_m[rim], 0.1))
    step_m = float(np.median(steps_m))
    second = _beside(rim) & ~rim & ~np.isnan(land_m)
    third = _beside(second) & ~second & ~rim & ~np.isnan(land_m)
    if third.any():
        # A steep shore goes on rising inland. And resampling blends the rim with the fill, so the next cells count too.
        step_m = max(step_m, float(np.median(land_m[third]) - np.median(land_m[second])))
        cut_m = max(cut_m, float(np.quantile(land_m[second], 0.1)) - 2 * step_m)
    is_sheer = cut_m > 3 * step_m
    return _Rim(cut_m if is_sheer else 0.0, bool(narrow < 0.4 and long > _RIM_CELLS / 3))


def is_hole(heights_m: Array, fill_m: float) -> bool:
    """Whether land ends far above all the fill in a window. Only for a raster that shows no sea."""
    rim = _rim_in(heights_m, fill_m)
    return rim is not None and rim.cut_m > _RINGED_CUT_M


class Survey:
    """Probes a raster on a coarse grid, so that a raster of any size costs about the same."""

    def __init__(self, read_m: Callable[[Span, Span], Array], height: int, width: int) -> None:
        self._read_m, self._shape = read_m, (height, width)
        self._rows, self._cols = (np.unique(np.linspace(0, n - 1, _PROBES).astype(int)).tolist() for n in self._shape)
        self._probes_m = np.array([[self._at((row, col)) for col in self._cols] for row in self._rows])
        self._verdicts: dict[float, Verdict] = {}

    def _at(self, cell: Cell) -> float:
        return float(self._read_m((cell[0], cell[0] + 1), (cell[1], cell[1] + 1))[0, 0])

    def _crossings(self, is_fill: Array) -> Iterator[tuple[Cell, Cell]]:
        """Neighbouring probes, the first on the fill and the second on land; row by row, as files are stored."""
        is_land = ~is_fill & ~np.isnan(self._probes_m)
        for i, j in np.argwhere(is_fill).tolist():
            for k, m in ((i - 1, j), (i, j - 1), (i, j + 1), (i + 1, j)):
                if 0 <= k < len(self._rows) and 0 <= m < len(self._cols) and is_land[k, m]:
                    yield (self._rows[i], self._cols[j]), (self._rows[k], self._cols[m])

    def _rim_between(self, fill: Cell, land: Cell, fill_m: float) -> _Rim | None:
        """The rim between a cell of fill and a cell of land, found by bisection."""
        while True:
            middle = (fill[0] + land[0]) // 2, (fill[1] + land[1]) // 2
            if middle in (fill, land):
                break
            if self._at(middle) == fill_m:
                fill = middle
            else:
                land = middle
        rows, cols = (
            (max(at - _RIM_CELLS, 0), min(at + _RIM_CELLS + 1, size))
            for at, size in zip(land, self._shape, strict=True)
        )
        return _rim_in(self._read_m(rows, cols), fill_m)

    def _judge(self, fill_m: float) -> Verdict:
        is_fill = self._probes_m == fill_m
        if not is_fill.any():
            return "rare"
        crossings = list(self._crossings(is_fill))
        chosen = crossings[:: len(crossings) // _MOST_RIMS + 1]
        candidates = (self._rim_between(fill, land, fill_m) for fill, land in chosen)
        rims = [rim for rim in candidates if rim]
        if not rims:
            return "ground"
        cuts_m = np.array([rim.cut_m for rim in rims])
        straight = sum(rim.is_straight and rim.cut_m > _STRAIGHT_CUT_M for rim in rims)
        is_ringed = is_fill[[0, 0, -1, -1], [0, -1, 0, -1]].sum() >= 3  # of the raster's four corners
        crooked_m = _RINGED_CUT_M if is_ringed else _CROOKED_CUT_M
        least_m = _STRAIGHT_CUT_M if straight >= len(rims) / 3 else crooked_m
        if (cuts_m > least_m).mean() >= 0.9 and cuts_m.min() > _STRAIGHT_CUT_M / 2:
            return "fill"
        # A wooded shore can be straight and sheer here and there.
        straight_and_high = sum(rim.is_straight and rim.cut_m > _RINGED_CUT_M for rim in rims)
        return "mixed" if straight >= 4 or straight_and_high >= 2 or (cuts_m > crooked_m).mean() > 0.25 else "ground"

    def verdict(self, fill_m: float) -> Verdict:
        if fill_m not in self._verdicts:
            self._verdicts[fill_m] = self._judge(fill_m)
        return self._verdicts[fill_m]
