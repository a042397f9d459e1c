"""Rasters of the same ground must agree. One that is the slope, aspect or shading of another is left out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geoitu._arrays import Array
from geoitu.errors import TerrainError
from geoitu.terrain.lattice import Lattice, lattices_of
from geoitu.terrain.raster import Raster
from geoitu.terrain.reader import WindowReader

_PATCH_CELLS, _MOST_FINE_CELLS = 48, 512
_LEAST_SHARE = 0.1  # of the smaller raster; neighbouring tiles share less
_LEAST_CELLS, _LEAST_CELLS_TO_FIT = 16, 300
_PLACES = ((0.5, 0.5), (0.25, 0.25), (0.75, 0.75), (0.25, 0.75), (0.75, 0.25), (0.1, 0.5), (0.9, 0.5), (0.5, 0.1))
_ALWAYS_COMPARED, _COMPARED_OF_A_KIND = 50, 3
_WIDEST_DATUM_SHIFT_M = 120.0
_MOST_WARNINGS = 10
_ENDS = (np.floor, np.ceil)


class _Derived(NamedTuple):
    """`raster` is the slope, hillshade, aspect or curvature (its `kind`) of `source`."""

    raster: Raster
    source: Raster
    kind: str


class _Comparison(NamedTuple):
    """How two rasters of the same ground are related. The defaults say that they agree."""

    derived: _Derived | None = None
    apart_m: float = 0.0  # their median difference, if it is too large
    may_both_be_ground: bool = True


def _correlation(a: Array, b: Array) -> float:
    a, b = a - a.mean(), b - b.mean()
    return float(abs(np.vdot(a, b)) / (np.linalg.norm(a) * np.linalg.norm(b) + 1e-12))


def _derivation(values: Array, ground_m: Array, sides_m: Array) -> tuple[float, str]:
    """How well the values follow some measure of the ground's shape, from 0 to 1, and that measure's name."""
    down, across = np.gradient(ground_m, sides_m[1], sides_m[0])
    bend = 4 * ground_m - sum(np.roll(ground_m, step, axis) for step in (-1, 1) for axis in (0, 1))
    usable = np.pad(~np.isnan(values + bend)[1:-1, 1:-1], 1)
    if usable.sum() < _LEAST_CELLS_TO_FIT:
        return 0.0, ""
    values, down, across = values[usable], down[usable], across[usable]
    slope, facing = np.hypot(down, across), np.exp(1j * np.arctan2(down, across))
    lit = np.column_stack([down, across, np.ones_like(down)]) / np.hypot(slope, 1)[:, None]
    lit -= lit.mean(axis=0)
    # Degrees or radians, turning either way
    turns = [sign * size for sign in (1, -1) for size in (np.pi / 180, 1)]
    return max(
        (_correlation(values, np.arctan(slope)) + 0.05, "slope"),  # which a light from above fits as well
        (_correlation(values, lit @ np.linalg.lstsq(lit, values)[0]), "hillshade"),
        (max(_correlation(np.exp(1j * turn * values), facing) for turn in turns), "aspect"),
        (_correlation(values, bend[usable]), "curvature"),
    )


def _interpolated_m(reader: WindowReader, lattice: Lattice, lons: Array, lats: Array) -> Array:
    """The heights of a lattice's one raster at these positions, bilinear and with no check of them."""
    raster = lattice.rasters[0]
    cols, rows = lattice.pixels(lons, lats)
    inside = (cols > -0.5) & (cols < raster.width - 0.5) & (rows > -0.5) & (rows < raster.height - 0.5)
    heights_m = np.full(lons.shape, np.nan)
    if inside.any():
        cols, rows = cols[inside].clip(0, raster.width - 1), rows[inside].clip(0, raster.height - 1)
        left, top = int(cols.min()), int(rows.min())
        window_m = reader.stored_m(raster, (top, int(np.ceil(rows.max())) + 1), (left, int(np.ceil(cols.max())) + 1))
        corners = [(f(rows).astype(int) - top, g(cols).astype(int) - left) for f in _ENDS for g in _ENDS]
        shares = [down * across for down in (1 - rows % 1, rows % 1) for across in (1 - cols % 1, cols % 1)]
        heights_m[inside] = sum(share * window_m[corner] for share, corner in zip(shares, corners, strict=True))
    return heights_m


def _patches_m(reader: WindowReader, fine: Lattice, coarse: Lattice, box_deg: Array) -> Iterator[tuple[Array, ...]]:
    """Both rasters on one grid of about the coarser's cells, and its cells' sides, at several places in the box."""
    raster = fine.rasters[0]
    west, south, east, north = box_deg
    pool = int(np.clip(round(coarse.cells_m[0] / fine.cells_m[0]), 1, _MOST_FINE_CELLS // 8))
    pool = max(min(pool, raster.height // 4, raster.width // 4), 1)
    tall, wide = (min(_PATCH_CELLS, min(size, _MOST_FINE_CELLS) // pool) for size in (raster.height, raster.width))
    for x, y in _PLACES:
        middle = fine.pixels(np.array([[west + x * (east - west)]]), np.array([[south + y * (north - south)]]))
        left, top = (
            int(np.clip(np.nan_to_num(at.item()) - cells * pool / 2, 0, size - cells * pool))
            for at, cells, size in zip(middle, (wide, tall), (raster.width, raster.height), strict=True)
        )
        fine_m = reader.stored_m(raster, (top, top + tall * pool), (left, left + wide * pool)).astype(float)
        rows, cols = np.indices((tall, wide)) * pool + (pool - 1) / 2
        coarse_m = _interpolated_m(reader, coarse, *fine.positions(left + cols, top + rows))
        yield fine_m.reshape(tall, pool, wide, pool).mean(axis=(1, 3)), coarse_m, pool * fine.middle_sides_m[:, 0]


def _compare_patch(rasters: Sequence[Raster], patches_m: Sequence[Array], sides_m: Array) -> _Comparison | None:
    """Compare two rasters on one patch of ground. None if the patch has too little in it to tell."""
    a_m, b_m = patches_m
    # One may hold a fill or the sea's surface where the other holds land or the sea's floor.
    usable = ~np.isnan(a_m + b_m) & (a_m != 0) & (b_m != 0) & (np.maximum(a_m, b_m) > 0)
    if usable.sum() < max(_LEAST_CELLS, a_m.size / 4) or not (np.ptp(a_m[usable]) or np.ptp(b_m[usable])):
        return None
    apart_m = float(np.median(np.abs(a_m - b_m)[usable]))
    correlation = _correlation(a_m[usable], b_m[usable])
    if min(a_m.shape) > 2 and (correlation < 0.9 or apart_m > 1):
        fits = [_derivation(patches_m[i] / rasters[i].scale, patches_m[1 - i], sides_m) for i in (0, 1)]
        derived = int(fits[1] > fits[0])
        if fits[derived][0] > max(0.7, correlation + 0.05):
            return _Comparison(_Derived(rasters[derived], rasters[1 - derived], fits[derived][1]))
    # True models differ by this much, through trees, roofs and a coarse cell's averaging.
    slack_m = 20 + 0.15 * max(raster.cell_m for raster in rasters)
    low, high = sorted((a_m[usable].std(), b_m[usable].std()))
    if (
        correlation > 0.98 and high > 3 * low and apart_m and usable.sum() >= _LEAST_CELLS_TO_FIT
    ):  # a copy in another unit
        return _Comparison(None, apart_m, may_both_be_ground=False)
    if apart_m <= slack_m:
        return _Comparison()
    is_shifted = (correlation > 0.8 and high < 1.5 * low) or usable.sum() < _LEAST_CELLS_TO_FIT
    plausible_m = slack_m
    if is_shifted:  # as by another datum
        plausible_m += _WIDEST_DATUM_SHIFT_M
    if correlation > 0.5:
        plausible_m += slack_m
    return _Comparison(None, apart_m, may_both_be_ground=apart_m < plausible_m)


def _compare(reader: WindowReader, pair: Sequence[Raster], box_deg: Array) -> _Comparison:
    """Compare two rasters at several places, since a mismatch in one may be a quarry, a lake or a collar."""
    fine, coarse = sorted(map(Lattice, pair), key=lambda lattice: lattice.cells_m[0])
    mismatches = []
    for fine_m, coarse_m, sides_m in _patches_m(reader, fine, coarse, box_deg):
        if comparison := _compare_patch(fine.rasters + coarse.rasters, (fine_m, coarse_m), sides_m):
            if not comparison.apart_m:
                return comparison
            mismatches.append(comparison)
    return min(
        mismatches,
        key=lambda comparison: (not comparison.may_both_be_ground, comparison.apart_m),
        default=_Comparison(),
    )


def _overlapping(rasters: Sequence[Raster]) -> Iterator[tuple[Raster, Raster, Array]]:
    """Each pair of rasters that share much ground, and the box that they share."""
    boxes_deg = {r: box for each in lattices_of(rasters) for r, box in zip(each.rasters, each.boxes_deg, strict=True)}
    boxes = shapely.box(*np.array([boxes_deg[raster] for raster in rasters]).T)
    pairs = shapely.STRtree(boxes).query(boxes)
    pairs = pairs[:, pairs[0] < pairs[1]]
    shared = shapely.intersection(*boxes[pairs])
    enough = shapely.area(shared) > _LEAST_SHARE * shapely.area(boxes[pairs]).min(axis=0)
    for (first, second), box_deg in zip(pairs.T[enough], shapely.bounds(shared[enough]), strict=True):
        yield rasters[first], rasters[second], box_deg


def _comparisons(rasters: Sequence[Raster]) -> Iterator[tuple[Raster, Raster, _Comparison]]:
    """Compare overlapping rasters. In a large collection, a few pairs that agree vouch for all named like them."""
    reader = WindowReader()
    agreed = Counter[tuple[str, ...]]()
    try:
        for count, (first, second, box_deg) in enumerate(_overlapping(rasters)):
            kind = tuple(re.sub(r"\d+", "", raster.name) for raster in (first, second))
            if first != second and (count < _ALWAYS_COMPARED or agreed[kind] < _COMPARED_OF_A_KIND):
                comparison = _compare(reader, (first, second), box_deg)
                if comparison == _Comparison():
                    agreed[kind] += 1
                yield first, second, comparison
    finally:
        reader.close()


def _first_few(messages: list[str]) -> list[str]:
    if len(messages) <= _MOST_WARNINGS:
        return messages
    return [*messages[:_MOST_WARNINGS], f"and {len(messages) - _MOST_WARNINGS:,} more like it: {messages[-1]}"]


def without_derived(sources: list[list[Raster]]) -> tuple[list[list[Raster]], list[str]]:
    """Each source's rasters without those derived from another, and warnings of what was left out or disagrees.

    Rasters that cannot both be ground are refused if they come from one source, where no order says which wins.
    """
    places = {raster: place for place, rasters in enumerate(sources) for raster in rasters}
    if len(places) < 2:
        return sources, []
    compared = list(_comparisons(list(places)))
    derived = [comparison.derived for _, _, comparison in compared if comparison.derived]
    left_out = {raster: (source, kind) for raster, source, kind in derived}
    # Where A is made from B and B from C, prefer to name a source that is kept.
    left_out |= {raster: (source, kind) for raster, source, kind in derived if source not in left_out}
    omissions = _first_few(
        [
            f"left out {raster.name}: is by its values the {kind} of {source.name}, not a terrain model"
            for raster, (source, kind) in left_out.items()
        ]
    )
    doubts = []
    for first, second, comparison in compared:
        if comparison.apart_m and first not in left_out and second not in left_out:
            fact = f"{first.name} and {second.name} differ by about {comparison.apart_m:,.0f} m on the same ground"
            if not comparison.may_both_be_ground and places[first] == places[second]:
                raise TerrainError(
                    f"{fact}, so one is not terrain or has another unit. Move it away, or give the right files to `dem`"
                )
            doubts.append(f"{fact}. One may have another datum or unit, or not be terrain")
    kept = [[raster for raster in rasters if raster not in left_out] for rasters in sources]
    return kept, omissions + _first_few(doubts)
