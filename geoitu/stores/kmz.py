"""KMZ files: one layer as styled KML, and beside it the same rows as GeoJSON, from which they are read back."""

import html
import re
import zipfile
from collections.abc import Iterator, Sequence
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from geoitu.errors import InputError, warn
from geoitu.stores.geojson import Draft, GeoJson, text_of
from geoitu.stores.layers import STAMP, Layer, Row

_KML_FILE = "doc.kml"
_ROWS_FILE = "geoitu.json"
# The most that Google Earth on the web imports into a project
_MOST_WEB_FEATURES = 10_000
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def _xml(value: Any) -> str:
    """A value as XML text. A character that XML forbids becomes the replacement character."""
    return html.escape(_NOT_XML.sub("\ufffd", str(value)))


def _html(value: Any) -> str:
    """A value as text for a balloon, the table that Google Earth shows on a click."""
    # In a balloon, $[name] would be expanded.
    return _xml(value).replace("$", "&#36;")


def _style(colour: str) -> str:
    """The KML style for a colour given as #rrggbb. KML writes colours as aabbggrr, where aa is the opacity."""
    bgr = colour[5:7] + colour[3:5] + colour[1:3]
    # The default balloon would show the name as HTML.
    return (
        f'<Style id="c{colour[1:]}"><IconStyle><color>ff{bgr}</color></IconStyle>'
        f"<LineStyle><color>ff{bgr}</color><width>2</width></LineStyle><PolyStyle><color>66{bgr}</color></PolyStyle>"
        "<BalloonStyle><text>$[description]</text></BalloonStyle></Style>\n"
    )


def _geometry(shape: Any) -> str:
    """A shapely geometry as KML."""
    if shape is None or shape.is_empty:
        return ""
    if hasattr(shape, "geoms"):
        return f"<MultiGeometry>{''.join(map(_geometry, shape.geoms))}</MultiGeometry>"
    if shape.geom_type == "Polygon":
        holes = "".join(f"<innerBoundaryIs>{_geometry(ring)}</innerBoundaryIs>" for ring in shape.interiors)
        return f"<Polygon><outerBoundaryIs>{_geometry(shape.exterior)}</outerBoundaryIs>{holes}</Polygon>"
    points = " ".join(f"{point[0]!r},{point[1]!r}" for point in shape.coords)
    draped = "<tessellate>1</tessellate>" if shape.geom_type == "LineString" else ""
    return f"<{shape.geom_type}>{draped}<coordinates>{points}</coordinates></{shape.geom_type}>"


def _placemark(layer: Layer, row: Row, colour: str) -> str:
    """One row as KML, with its fields both in a balloon for people and as data for programs."""
    values = {name: value for name, value in row.items() if name != "geometry" and value is not None}
    title = " ".join(str(row[name]) for name in layer.identity if row.get(name))
    table_rows = "".join(
        f"<tr><td>{_html(name)}</td><td>{_html(value)}</td></tr>" for name, value in values.items() if name not in STAMP
    )
    balloon = f"<table>{table_rows}</table>"
    data = "".join(f'<Data name="{_xml(name)}"><value>{_xml(value)}</value></Data>' for name, value in values.items())
    return (
        f"<Placemark><name>{_xml(title)}</name><description>{_xml(balloon)}</description>"
        f"<styleUrl>#c{colour[1:]}</styleUrl><ExtendedData>{data}</ExtendedData>"
        f"{_geometry(row.get('geometry'))}</Placemark>\n"
    )


def _kml(layer: Layer, rows: Sequence[Row], colours: Sequence[str]) -> Iterator[str]:
    """The KML document, piece by piece. `colours` has one for each row."""
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
    yield f"<Document><name>{_xml(layer.name)}</name>\n"
    yield from map(_style, sorted(set(colours)))
    for row, colour in zip(rows, colours, strict=True):
        yield _placemark(layer, row, colour)
    yield "</Document></kml>\n"


class Kmz(GeoJson):
    """A `Store` in a KMZ file. It is a GeoJSON store, zipped together with KML for Google Earth."""

    def _read(self) -> bytes:
        try:
            with zipfile.ZipFile(self._path) as archive:
                if _ROWS_FILE in archive.namelist():
                    return archive.read(_ROWS_FILE)
                # Another program's KMZ counts as one layer that is not ours.
                return b'{"name": "doc.kml", "features": []}'
        except zipfile.BadZipFile as error:
            raise InputError(f"{self.label}: exists, and is not a KMZ file") from error

    def _stored_kml(self) -> str:
        if self._exists():
            with zipfile.ZipFile(self._path) as archive:
                if _KML_FILE in archive.namelist():
                    return archive.read(_KML_FILE).decode()
        return "".join(_kml(Layer(self._path.stem, None, ()), [], []))

    def _write(self, path: Path, draft: Draft) -> None:
        rows = list(draft.rows)
        if draft.changed_layer:
            kml = _kml(draft.changed_layer, rows, self._styling.colours(rows))
        else:
            kml = iter([self._stored_kml()])
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in ((_KML_FILE, kml), (_ROWS_FILE, text_of(draft._replace(rows=rows)))):
                with TextIOWrapper(archive.open(name, "w"), encoding="utf-8") as file:
                    file.writelines(text)
        if len(rows) > _MOST_WEB_FEATURES:
            warn(
                f"{self.label}: has {len(rows):,} features, and Google Earth on the web imports at most"
                f" {_MOST_WEB_FEATURES:,} into a project. Open it in Google Earth Pro, or use a GeoPackage"
            )
