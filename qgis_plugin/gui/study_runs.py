"""Engine runs over a study's sites, and what the project remembers of them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ..common.layers import refuse_own_sites, write_rows
from .runner import Calls
from .study_layers import Rows, rejected_on_opening, shown

Answers = list[dict[str, Any]]


def held_terminals() -> dict[str, list[str]]:
    """The options with which the study's zones were made."""
    return json.loads(QgsProject.instance().readEntry("geoitu", "terminals", "{}")[0])


def forget_runs() -> None:
    for key in ("sites", "terminals"):
        QgsProject.instance().removeEntry("geoitu", key)


def over_sites(calls: Calls, rows: Rows, commands: list[list[str]], unread: Sequence[dict[str, Any]] = ()) -> Answers:
    """In the background. Each command lacks only its register."""
    if not (sites := rows.read()):
        raise ValueError("The layer has no sites. The study's file was left as it is.")
    write_rows(register := calls.folder / "sites.csv", [*sites, *unread])
    return [calls.run(name, register, *options, "--skip-invalid") for name, *options in commands]


class Update:
    """Of the zones of these terminals. Only `run` is for the background."""

    def __init__(self, layer: Any, path: Path, terminals: dict[str, list[str]]) -> None:
        self._rows, self._path, self._terminals = Rows(layer), path, terminals
        refuse_own_sites(layer, str(path))
        self._unread, self._layer_id = rejected_on_opening(layer), layer.id()
        # A site has left the register only if this is the same register, unfiltered.
        is_same = QgsProject.instance().readEntry("geoitu", "sites", layer.id())[0] == layer.id()
        self._is_whole = is_same and not layer.subsetString()

    def run(self, calls: Calls, options: list[str]) -> Answers:
        more = [*options, "--update", *["--prune"] * self._is_whole, f"--output={self._path}"]
        commands = [["zones", *own, *more] for own in self._terminals.values()]
        return over_sites(calls, self._rows, commands, self._unread)

    def finish(self, answers: Answers) -> str:
        """Show its layers, and say what it did."""
        project = QgsProject.instance()
        changed = [name for name, options in held_terminals().items() if self._terminals.get(name, options) != options]
        project.writeEntry("geoitu", "terminals", json.dumps(self._terminals))
        if self._is_whole:
            project.writeEntry("geoitu", "sites", self._layer_id)
        shown(self._path, "zones", "Zones")
        if rejected := {own["row"] for answer in answers for own in answer.get("rejected", ())}:
            shown(self._path, "rejected", "Unread sites")
        computed, kept = (sum(answer[key] for answer in answers) for key in ("computed", "kept"))
        text = f"Zones computed: {computed:,}. Kept: {kept:,}. Sites that could not be read: {len(rejected):,}."
        return text + "".join(f" Those of {name} now have the Zone tab's height and model." for name in changed)
