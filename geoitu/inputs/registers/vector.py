"""The rows of a vector layer."""

import html
import re
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geoitu.errors import InputError, listed, warn
from geoitu.inputs.registers.tables import MOST_ROWS, Numbered, Score, Table, choose, filled, too_large

if TYPE_CHECKING:
    from pandas import DataFrame

_SLICE = 20_000
# What GDAL adds to every placemark
_KML_FIELDS = ("timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
# How ArcGIS and Google Earth number their placemarks
_SERIAL_ID = r"ID_\d{5,}|[0-9A-F]{20}"
_ROW, _CELL = (re.compile(rf"<{tag}\b[^>]*>(.*?)(?=</?{tag}\b|$)", re.I | re.S) for tag in ("tr", "t[dh]"))


def _described(description: Any) -> dict[str, str]:
    """The names and values in a placemark's description: a table, or lines of `name: value`."""

    def bare(markup: str) -> str:
        return html.unescape(re.sub("<[^>]*>", "", markup)).strip().replace("<Null>", "")

    if not isinstance(description, str):
        return {}
    rows = [[bare(cell) for cell in _CELL.findall(row)] for row in _ROW.findall(description)]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        return dict(zip(*rows, strict=True))
    lines = re.split(r"\n|<br\b[^>]*>|</(?:p|li|div)>", description, flags=re.I)
    rows = rows or [re.split("[:=]", bare(line), maxsplit=1) for line in lines]
    return {row[0].strip(" :"): row[1].strip() for row in rows if len(row) == 2 and 0 < len(row[0]) < 60}


def _placemarks(folders: list["DataFrame"], score: Score) -> "DataFrame":
    """The folders of a KML file as one table, with any columns that the placemarks' descriptions give."""
    import pandas

    frame = pandas.concat([folder for folder in folders if len(folder)] or folders, ignore_index=True)
    frame = frame.drop(columns=list(_KML_FIELDS), errors="ignore").replace("", None).dropna(axis=1, how="all")
    notes = next((frame[name] for name in ("description", "Description") if name in frame), None)
    described = pandas.DataFrame([] if notes is None else [_described(note) for note in notes])
    if "id" in frame and "Name" in frame and frame["id"].dropna().astype(str).str.fullmatch(_SERIAL_ID).all():
        frame = frame.drop(columns="id")
    if notes is not None and score(list(described.columns)):
        frame = frame.drop(columns=notes.name)
        for name in described:
            frame[name] = frame[name].fillna(described[name]) if name in frame else described[name]
    return frame


def _is_ours(names: Collection[str]) -> bool:
    """Whether a file with these layers is an output of geoitu's."""
    return {"sites", "runs"} <= {*names}


def _candidates(kinds: Mapping[str, str | None]) -> list[str]:
    return ["sites"] if _is_ours(kinds) else [name for name in kinds if kinds[name]] or list(kinds)


def layers_read(path: Path, layer: str | None) -> list[str]:
    """The layers of a file that `read_layer` could take. Empty if it is no vector file."""
    import pyogrio

    try:
        return [layer] if layer else _candidates(dict(pyogrio.list_layers(path).tolist()))
    except RuntimeError:
        return []


def _warn_of_original(path: Path | str, names: Collection[str], score: Score) -> None:
    """Results that were written beside a register bring a copy of it, which its owner's edits do not reach."""
    import pyogrio

    fields = {name: list(pyogrio.read_info(path, layer=name)["fields"]) for name in names}
    if others := [repr(name) for name, headers in fields.items() if "run_id" not in headers and score(headers) > 2]:
        warn(f"{path}: read geoitu's own layer 'sites', and not {listed(others)}; choose with `layer`")


def _shapes(path: Path | str, frame: "DataFrame", crs: str | None) -> dict[int, Any]:
    """By row from 1, the shapes that are not empty, in WGS 84."""
    if not hasattr(frame, "crs") or frame.geometry.isna().all():
        return {}
    if frame.crs is None and crs is None:
        raise InputError(f"{path}: has no coordinate system; give it with `crs`")
    shapes = (frame.geometry if frame.crs else frame.geometry.set_crs(crs)).to_crs("EPSG:4326")
    return {row: shape for row, shape in enumerate(shapes, 1) if shape is not None and not shape.is_empty}


def read_layer(path: Path | str, layer: str | None, encoding: str | None, crs: str | None, score: Score) -> Table:
    """`crs` serves a layer that declares none."""
    import pyogrio

    suffix = Path(path).suffix.lower()
    is_kml = suffix in (".kml", ".kmz")
    try:
        kinds = dict(pyogrio.list_layers(path).tolist())
        is_ours = _is_ours(kinds)
        names = list(kinds)
        if layer is not None or not is_kml or not kinds:
            names = [choose(path, layer, names, lambda: _candidates(kinds))]
        if is_ours and layer is None and not is_kml:
            _warn_of_original(path, kinds, score)
        if sum(pyogrio.read_info(path, layer=name)["features"] for name in names) > MOST_ROWS:
            raise too_large(str(path))
        # A KML's folders may share a name, so they go by their place.
        chosen = names if len(names) == 1 and not (is_kml and layer is None) else range(len(pyogrio.list_layers(path)))
        frames = [pyogrio.read_dataframe(path, layer=n, encoding=encoding, max_features=MOST_ROWS + 1) for n in chosen]
        if is_kml and any((f.get("altitudeMode") == "relativeToGround").any() for f in frames if "altitudeMode" in f):
            warn(f"{path}: the heights in its shapes are not used; antennas' heights come from its fields")
        frame = _placemarks(frames, score) if is_kml else frames[0]
        shapes = _shapes(path, frame, crs)
    except (RuntimeError, UnicodeError, LookupError) as error:
        raise InputError(f"{path}: is not a table or a vector layer ({error})") from None
    stamps = ["run_id", "fingerprint"] if is_ours else []
    frame = frame.drop(columns=["geometry", *stamps], errors="ignore")

    def rows() -> Iterator[Numbered]:
        yield 0, list(frame.columns)
        for start in range(0, len(frame), _SLICE):
            part = frame[start : start + _SLICE]
            values = part.astype(object).where(part.notna(), "").to_numpy().tolist()
            filled_rows = dict(filled(str(path), values, start + 1))
            for number in range(start + 1, start + 1 + len(part)):
                if number in filled_rows or number in shapes:
                    yield number, filled_rows.get(number, [])

    return Table(str(path), "kml" if is_kml else suffix[1:], rows, len(frame) + 1, shapes)
