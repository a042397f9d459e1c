"""Windows of rasters in metres, without the cells that cannot be ground."""

import threading
from collections import OrderedDict
from functools import partial
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.errors import RasterioError

from geoitu._arrays import Array
from geoitu.errors import PictureError, TerrainError
from geoitu.terrain import collars, spikes, suspects
from geoitu.terrain.packing import read_packed
from geoitu.terrain.raster import GDAL_OPTIONS, Raster
from geoitu.terrain.sampling import Span, spread_windows

_OPEN_FILES = 32
_SAMPLE_CELLS = 128


def _in_m(raster: Raster, values: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(values * raster.scale + raster.offset_m, dtype=np.float32)


def _place(raster: Raster, row: int, col: int) -> str:
    lon, lat = raster.position(col, row)
    return f"{abs(lat):.4f}° {'S' if lat < 0 else 'N'}, {abs(lon):.4f}° {'W' if lon < 0 else 'E'}"


class WindowReader:
    """Reads windows from any thread, keeping the last few files open.

    A note starts with its raster's name. No verdict depends on what was read before, so processes agree.
    """

    def __init__(self, *, checks_for_changes: bool = False) -> None:
        self._checks_for_changes = checks_for_changes
        self._lock = threading.RLock()
        self.notes: set[str] = set()
        self._open: OrderedDict[str, Any] = OrderedDict()
        self._surveys: dict[str, collars.Survey] = {}
        self._suspicions_checked: set[tuple[str, str]] = set()

    def close(self) -> None:
        with self._lock:
            while self._open:
                self._open.popitem()[1].close()

    def _dataset(self, raster: Raster) -> Any:
        """The raster, open. Call this under the lock."""
        if raster.uri not in self._open:
            if self._checks_for_changes:
                raster.refuse_if_changed()
            self._open[raster.uri] = rasterio.open(raster.uri)
            if len(self._open) > _OPEN_FILES:
                self._open.popitem(last=False)[1].close()
        self._open.move_to_end(raster.uri)
        return self._open[raster.uri]

    def _read(self, raster: Raster, rows: Span, cols: Span) -> tuple[Array, Array]:
        """The stored values, and their heights."""
        try:
            with self._lock, rasterio.Env(**GDAL_OPTIONS):
                dataset = self._dataset(raster)
                if raster.packing:
                    values, known = read_packed(dataset, (rows, cols))
                else:
                    values = dataset.read(1, window=(rows, cols))
                    if dataset.mask_flag_enums[0] == [MaskFlags.nodata] and values.dtype.kind in "iu":
                        known = values != dataset.nodata  # saves reading the window again
                    else:
                        known = dataset.read_masks(1, window=(rows, cols)) > 0
        except RasterioError as error:
            cause = error.__cause__ or error
            raise TerrainError(f"{raster.name}: is truncated or damaged ({cause})") from error
        return values, _in_m(raster, np.where(known, values, np.nan))

    def stored_m(self, raster: Raster, rows: Span, cols: Span) -> Array:
        """As the file has them, with no note or refusal. NaN marks what surely is no data."""
        values, heights_m = self._read(raster, rows, cols)
        heights_m[suspects.undeclared_voids(values, heights_m)] = np.nan
        return heights_m

    def heights_m(self, raster: Raster, rows: Span, cols: Span) -> Array:
        """NaN marks no data, and cells that cannot be ground."""
        # A spike is told by the cells round it, so a wider window is read.
        halo = 0 if raster.is_vetted else spikes.HALO
        top, left = max(rows[0] - halo, 0), max(cols[0] - halo, 0)
        wide = (top, min(rows[1] + halo, raster.height)), (left, min(cols[1] + halo, raster.width))
        window = np.s_[rows[0] - top : rows[1] - top, cols[0] - left : cols[1] - left]
        values, heights_m = self._read(raster, *wide)
        voids = suspects.undeclared_voids(values, heights_m)
        if voids[window].any():
            self._note(
                raster,
                f"its value {values[window][voids[window]][0]:g} was taken as no data, which it does not declare",
            )
        heights_m[voids] = np.nan
        if not raster.has_unit:
            self._check_is_ground_in_metres(raster, heights_m[window])
        if raster.packing and not raster.has_unit:
            self._note(raster, f"its colours were read as heights, as with `dem_units='{raster.packing}'`")
        if not raster.is_vetted:
            self._drop_fills(raster, heights_m)
            self._drop_spikes(raster, heights_m, window, (rows[0], cols[0]))
        suspects.refuse_too_high(heights_m[window], raster.name)
        return np.ascontiguousarray(heights_m[window])

    def _note(self, raster: Raster, text: str) -> None:
        self.notes.add(f"{raster.name}: {text}")

    def _samples_m(self, raster: Raster, suspicion: str) -> list[Array]:
        """Windows from all over the raster; none if this suspicion has been checked already."""
        if (raster.uri, suspicion) in self._suspicions_checked:
            return []
        return [self.stored_m(raster, *at) for at in spread_windows(raster.height, raster.width, _SAMPLE_CELLS)]

    def _check_is_ground_in_metres(self, raster: Raster, heights_m: Array) -> None:
        """Refuse a hillshade, slope or aspect, and warn of slopes too steep for heights in metres.

        One window may show a marsh or a gorge, so the rest of the raster must confirm the suspicion.
        """
        suspects.refuse_shading(heights_m, raster.name)
        if kind := suspects.derived_kind([heights_m], raster.name):
            if suspects.derived_kind(self._samples_m(raster, kind), raster.name) == kind:
                raise PictureError(raster.name, kind)
            self._suspicions_checked.add((raster.uri, kind))
        if suspects.is_too_steep([heights_m], raster.cell_m):
            if suspects.is_too_steep(self._samples_m(raster, "steep"), raster.cell_m):
                self._note(
                    raster,
                    "its slopes are impossibly steep if its heights are metres, as they were taken to be."
                    " Give their unit, such as `dem_units='dm'` or `dem_units='ft'`",
                )
            self._suspicions_checked.add((raster.uri, "steep"))

    def _verdict(self, raster: Raster, fill_m: float) -> collars.Verdict:
        """Whether this height is a fill or real ground, judged over the whole raster."""
        with self._lock:
            if raster.uri not in self._surveys:
                self._surveys[raster.uri] = collars.Survey(partial(self.stored_m, raster), raster.height, raster.width)
            return self._surveys[raster.uri].verdict(fill_m)

    def _drop_fills(self, raster: Raster, heights_m: Array) -> None:
        """Set to NaN the values, such as a collar of zeros, that stand for no data."""
        fills = (0,) if raster.packing else collars.FILLS
        for fill in fills:
            fill_m = 0.0 if raster.packing else float(_in_m(raster, np.array(float(fill))))
            cells = heights_m == fill_m
            if not cells.any():
                continue
            verdict = self._verdict(raster, fill_m)
            named = f"values of {fill}" if fill else "zeros"
            if verdict == "fill" or (verdict == "rare" and collars.is_hole(heights_m, fill_m)):
                heights_m[cells] = np.nan
                self._note(
                    raster,
                    f"its {named} were taken as no data, since they cut the land off as a collar or border does."
                    " If they are sea, pass `missing='sea'`",
                )
            elif verdict == "mixed":
                self._note(
                    raster,
                    f"some of its {named} cut the land off as a collar or border does, but others look like sea,"
                    f" so all were taken as ground at {fill_m:g} m. Mark the collar as no data in the file",
                )

    def _drop_spikes(
        self, raster: Raster, heights_m: Array, window: tuple[slice, slice], start: tuple[int, int]
    ) -> None:
        """Set spikes to NaN, and note the first of each kind in `window`, which begins at the raster's `start`."""
        masks = spikes.find_spikes(heights_m, raster.cell_m)
        if masks is None:
            return
        texts = (
            "a spike or pit of {:,.0f} m at {} was taken as no data, like any others near it",
            "a peak of {:,.0f} m at {} stands far above all round it. It was kept as a tower, but may be a spike",
            "the ground of {:,.0f} m at {} ends in a step higher than any cliff. It was kept, but is surely false",
        )
        for cells, text in zip(masks, texts, strict=True):
            if cells[window].any():
                row, col = np.argwhere(cells[window])[0].tolist()
                self._note(
                    raster, text.format(heights_m[window][row, col], _place(raster, start[0] + row, start[1] + col))
                )
        heights_m[masks.false] = np.nan
