"""Engine runs over a study's sites."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..common.layers import refuse_own_sites
from ..common.rows import write_rows
from ..common.source import COMMANDS
from ..common.understood import table_of
from .runner import Calls
from .study_file import bind, held_terminals, studies_of
from .study_layers import Rows, rejected_on_opening, shown

_SAME_PLACE_DEG = 0.001
Answers = list[dict[str, Any]]


def _register(calls: Calls, rows: Rows, unread: Sequence[dict[str, Any]] = ()) -> Path:
    if not (sites := rows.read()):
        raise ValueError("The layer has no sites. The study's file was left as it is.")
    return write_rows(calls.folder / "sites", [*sites, *unread])


def over_sites(calls: Calls, rows: Rows, commands: list[list[str]], unread: Sequence[dict[str, Any]] = ()) -> Answers:
    """In the background. Each command lacks only its register."""
    register = _register(calls, rows, unread)
    return [calls.run(name, register, *options, "--skip-invalid") for name, *options in commands]


class Update:
    """Of the zones of every terminal that the file has, and of the `chosen` one. Only `run` is for the background."""

    def __init__(self, layer: Any, path: Path, chosen: list[str], *, is_choice_binding: bool) -> None:
        """A choice that is not binding counts only for a file with no zones yet."""
        self._rows, self._path = Rows(layer), path
        refuse_own_sites(layer, str(path))
        self._unread, self._layer_id, self._held = rejected_on_opening(layer), layer.id(), held_terminals(path)
        self._terminals = dict(self._held)
        if is_choice_binding or not self._held:
            held = self._held.get(name := chosen[0].partition("=")[2], chosen)
            self._terminals[name] = chosen + (held[len(chosen) :] if chosen[-1] in held else [])
        self._is_new = not table_of(path, "sites", "count(*) AS held")
        self._is_own = self._is_new or path.resolve() in studies_of(layer)
        # A site has left the register only if this is the same register, unfiltered.
        self._is_whole = self._is_own and not layer.subsetString()

    def _refuse_namesakes(self, calls: Calls, options: list[str]) -> None:
        output, patterns = calls.folder / "understood.gpkg", [own for own in options if own.startswith("--patterns")]
        calls.run("inspect", _register(calls, self._rows), *patterns, "-o", output)
        held, given = (
            {row["id"]: (row["lon"], row["lat"]) for row in table_of(path, "sites", "id, lon, lat")}
            for path in (self._path, output)
        )
        for name in sorted(held.keys() & given.keys()):
            if math.dist(held[name], given[name]) > _SAME_PLACE_DEG:
                raise ValueError(f"{self._path.name} holds another site under the id {name}. Choose another file.")

    def run(self, calls: Calls, options: list[str]) -> Answers:
        if not self._is_own:
            self._refuse_namesakes(calls, options)
        more = [*options, "--update", *["--prune"] * self._is_whole, f"--output={self._path}"]
        commands = [["zones", *own, *more] for own in self._terminals.values()]
        return over_sites(calls, self._rows, commands, self._unread)

    def finish(self, answers: Answers) -> str:
        """Show its layers, and say what it did."""
        if self._is_new:
            bind(self._layer_id, self._path)
        shown(self._path, "zones", "Zones")
        if rejected := {own["row"] for answer in answers for own in answer.get("rejected", ())}:
            shown(self._path, "rejected", "Unread sites")
        computed, kept = (sum(answer[key] for answer in answers) for key in ("computed", "kept"))
        lines = [f"Zones computed: {computed:,}. Kept: {kept:,}. Sites that could not be read: {len(rejected):,}."]
        for name, options in self._terminals.items():
            before = self._held.get(name, options)
            lines.append(f"For {_described(options)}" + f"; before, {_described(before)}" * (before != options) + ".")
        return "\n".join(lines)


def _described(options: list[str]) -> str:
    name, height_m, model = (option.partition("=")[2] for option in options[:3])
    return f"{name} at {float(height_m):g} m, by {COMMANDS['zones']['model']['choices'][model].partition(':')[0]}"
