"""Keeps the rows of a link in step while a study's sites are edited."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QObject, QTimer

from ..common.layers import is_own_sites
from ..common.rows import plain_value

_OWN = ("lon", "lat", "antenna_height_m", "ground_elevation_m")
_OTHER = {**{name: f"far_{name}" for name in _OWN}, **{f"far_{name}": name for name in _OWN}}
_AIM = ("azimuth_deg", "elevation_deg")


class LinkEnds(QObject):
    """Each end of a link is a row for each channel, and every row repeats the other end's place and height."""

    def __init__(self, layer: Any) -> None:
        super().__init__(layer)
        self._layer, self._is_following = layer, False
        # For each row, the rows of the same antenna and those of the other end
        self._kin: dict[int, tuple[list[int], list[int]]] = {}
        self._edits: dict[tuple[int, str], Any] = {}
        layer.editingStarted.connect(self._pair)
        layer.attributeValueChanged.connect(self._note_value)
        layer.geometryChanged.connect(self._note_place)
        layer.beforeCommitChanges.connect(self._follow)
        layer.afterRollBack.connect(self._edits.clear)

    def _pair(self) -> None:
        rows, self._kin = defaultdict[Any, list[int]](list), {}
        for row in self._layer.getFeatures():
            own, far = (tuple(plain_value(row[end + name]) for name in _OWN[:3]) for end in ("", "far_"))
            if far[0] is not None:
                self._kin[row.id()] = rows[own, far], rows[far, own]
                rows[own, far].append(row.id())

    def _note(self, row: int, values: dict[str, Any]) -> None:
        if values and not self._is_following:
            self._edits.update({(row, name): value for name, value in values.items()})
            QTimer.singleShot(0, self._follow)  # QGIS takes no edit in the middle of an undo

    def _note_value(self, row: int, field: int, value: Any) -> None:
        name = self._layer.fields().at(field).name()
        self._note(row, {name: plain_value(value)} if name in _OTHER else {})

    def _note_place(self, row: int, shape: Any) -> None:
        self._note(row, {} if shape.isEmpty() else {"lon": shape.asPoint().x(), "lat": shape.asPoint().y()})

    def _follow(self) -> None:
        wanted = defaultdict[int, dict[str, Any]](dict)
        for (row, name), value in self._edits.items():
            same, facing = self._kin.get(row, ([row], []))
            for own, column in (*((own, name) for own in same), *((own, _OTHER[name]) for own in facing)):
                wanted[own][column] = value
        self._edits.clear()
        if not wanted or not self._layer.isEditable():
            return
        self._is_following = True
        try:
            for row, values in wanted.items():
                self._write(row, values)
        finally:
            self._is_following = False
        self._layer.triggerRepaint()

    def _write(self, row: int, values: dict[str, Any]) -> None:
        if not (feature := self._layer.getFeature(row)).isValid():
            return
        for end in ("", "far_"):
            if {f"{end}lon", f"{end}lat"} & values.keys():  # these held only at the old place
                aim = _AIM if plain_value(feature["far_lon"]) is not None else ()
                values = {**dict.fromkeys((f"{end}ground_elevation_m", *aim)), **values}
        for name, value in values.items():
            if plain_value(feature[name]) != value:
                self._layer.changeAttributeValue(row, self._layer.fields().indexOf(name), value)
        place = [values.get(name, plain_value(feature[name])) for name in ("lon", "lat")]
        is_placed = {"lon", "lat"} & values.keys() and None not in place
        if is_placed and not (shape := QgsGeometry.fromPointXY(QgsPointXY(*place))).equals(feature.geometry()):
            self._layer.changeGeometry(row, shape)


def watch_links(layers: list[Any]) -> None:
    for layer in layers:
        if is_own_sites(layer) and {*_OTHER, *_AIM} <= set(layer.fields().names()) and not layer.findChild(LinkEnds):
            LinkEnds(layer)
