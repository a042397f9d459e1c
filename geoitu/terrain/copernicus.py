"""The tiles of the Copernicus DEM: which there are, and a copy of each that is needed."""

import os
import re
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import rasterio
from rasterio.errors import RasterioError

from geoitu._paths import cache_folder
from geoitu.errors import InputError, TerrainError, counted
from geoitu.terrain.download import download
from geoitu.terrain.geodesy import tile_name
from geoitu.terrain.raster import GDAL_OPTIONS, Raster, Undeclared, describe

# A tile's west and south edges, in degrees
Corner = tuple[int, int]
# Is told what is about to be downloaded, and yields a function that takes the amount done and the total
DownloadWatcher = Callable[[str], AbstractContextManager[Callable[[float, float], None]]]

_MIRROR = "GEOITU_COPERNICUS_MIRROR"
# Up to each latitude, how many times wider in degrees a cell is than tall
_WIDENING = ((50, 1.0), (60, 1.5), (70, 2.0), (80, 3.0), (85, 5.0), (90, 10.0))
_AT_ONCE = 4
_BYTES_PER_CELL = 3  # compressed float32, roughly


class Product(NamedTuple):
    title: str
    bucket: str
    prefix: str
    rows: int

    def columns(self, south: int) -> int:
        return round(self.rows / next(times for limit, times in _WIDENING if abs(south + 0.5) < limit))

    def tile(self, corner: Corner) -> str:
        name = tile_name(*corner)
        return f"{self.prefix}_{name[:3]}_00_{name[3:]}_00_DEM"


GLO_30 = Product("GLO-30", "copernicus-dem-30m", "Copernicus_DSM_COG_10", 3600)
GLO_90 = Product("GLO-90", "copernicus-dem-90m", "Copernicus_DSM_COG_30", 1200)
# What each `dem` draws on. GLO-30 lacks some land, so only GLO-90 can say what is sea.
SOURCES = {"copernicus": (GLO_30, GLO_90), "copernicus-90": (GLO_90,)}


def _unwatched(text: str) -> AbstractContextManager[Callable[[float, float], None]]:
    return nullcontext(lambda done, total: None)


def _names_in(path: Path) -> list[str]:
    return path.read_text("ascii", "replace").split()


def _list_fault(product: Product, path: Path) -> str | None:
    """What is wrong with a downloaded list of tiles, if anything."""
    names, pattern = _names_in(path), re.compile(rf"{product.prefix}_[NS]\d\d_00_[EW]\d\d\d_00_DEM")
    return None if names and all(map(pattern.fullmatch, names)) else "it is not a list of tiles"


def _described(path: Path) -> Raster:
    return replace(describe(str(path), path.name, path, Undeclared(metres_per_unit=1.0)), is_vetted=True)


def _tile_fault(corner: Corner, path: Path) -> str | None:
    """What is wrong with a downloaded tile, if anything."""
    try:
        raster = _described(path)
        with rasterio.Env(**GDAL_OPTIONS), rasterio.open(path) as dataset:
            for _, window in dataset.block_windows(1):
                dataset.read(1, window=window)
    except (TerrainError, RasterioError):
        return "it is not a whole raster"
    wide, _, west, _, tall, north = tuple(raster.transform)[:6]
    errors_deg = (
        west + wide / 2 - corner[0],
        north + tall / 2 - corner[1] - 1,
        wide * raster.width - 1,
        tall * raster.height + 1,
    )
    return None if max(map(abs, errors_deg)) < 1e-5 else "its cells do not lie where its name says"


class Tiles:
    """Safe to use from several threads. Nothing is downloaded until it is asked for."""

    def __init__(self, source: str, watcher: DownloadWatcher | None = None) -> None:
        self._source = source
        self.products = SOURCES[source]
        self._watcher = watcher or _unwatched
        self._folder = cache_folder() / "copernicus"
        self._mirror = os.environ.get(_MIRROR, "").rstrip("/")
        if self._mirror and not self._mirror.startswith(("http://", "https://")):
            raise InputError(f"{_MIRROR} must begin with http:// or https://")
        self._lock = threading.Lock()
        self._lists: dict[Product, frozenset[str]] = {}
        self._tiles: dict[Corner, Raster | None] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Tiles, (self._source,)

    def _url(self, product: Product, name: str) -> str:
        root = f"{self._mirror}/{product.bucket}" if self._mirror else f"https://{product.bucket}.s3.amazonaws.com"
        return f"{root}/{name}"

    def _listed(self, product: Product) -> frozenset[str]:
        """The names of all the tiles that the product has."""
        if product not in self._lists:
            path = self._folder / product.bucket / "tileList.txt"
            if not path.exists() or _list_fault(product, path):
                download(self._url(product, path.name), path, partial(_list_fault, product))
            self._lists[product] = frozenset(_names_in(path))
        return self._lists[product]

    def _path(self, product: Product, corner: Corner) -> Path:
        return self._folder / product.bucket / f"{product.tile(corner)}.tif"

    def get(self, corners: Iterable[Corner]) -> dict[Corner, Raster | None]:
        """The tile at each corner, or None for open sea. Longitudes may run past ±180°."""
        wrapped = {(west, south): ((west + 180) % 360 - 180, south) for west, south in corners}
        with self._lock:
            lacking: dict[Corner, Product] = {}
            for corner in sorted({corner for corner in wrapped.values() if corner not in self._tiles}):
                product = next((p for p in self.products if p.tile(corner) in self._listed(p)), None)
                if product is None:
                    self._tiles[corner] = None
                    continue
                with suppress(TerrainError):  # absent from the cache, or damaged there
                    self._tiles[corner] = _described(self._path(product, corner))
                    continue
                lacking[corner] = product
            if lacking:
                self._download(lacking)
            return {corner: self._tiles[on_globe] for corner, on_globe in wrapped.items()}

    def _download(self, lacking: dict[Corner, Product]) -> None:
        count = len(lacking)
        size_mb = sum(p.rows * p.columns(south) for (_, south), p in lacking.items()) * _BYTES_PER_CELL / 1e6
        text = f"downloading {counted(count, 'Copernicus tile')}, about {max(size_mb, 1):,.0f} MB"
        with self._watcher(f"{text}, to {self._folder}") as progress:
            shares = dict.fromkeys(lacking, 0.0)
            stop = threading.Event()

            def advance(corner: Corner, share: float) -> None:
                if stop.is_set():
                    raise CancelledError
                shares[corner] = share

            def fetch(corner: Corner) -> None:
                product = lacking[corner]
                path = self._path(product, corner)
                if not path.exists() or _tile_fault(corner, path):  # another run may have got it meanwhile
                    url = self._url(product, f"{path.stem}/{path.name}")
                    download(url, path, partial(_tile_fault, corner), partial(advance, corner))
                self._tiles[corner] = _described(path)
                shares[corner] = 1.0

            pool = ThreadPoolExecutor(_AT_ONCE)
            try:
                waiting = {pool.submit(fetch, corner) for corner in lacking}
                while waiting:
                    done, waiting = wait(waiting, 0.2, FIRST_EXCEPTION)
                    progress(sum(shares.values()), count)
                    for future in done:
                        future.result()
            finally:
                stop.set()
                pool.shutdown(cancel_futures=True)
