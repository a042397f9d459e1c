"""What a study's file says of itself, and which layer of sites is its own."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProject

from ..common.layers import file_of, is_own_sites
from ..common.source import COMMANDS, TERMINALS
from ..common.understood import table_of

_BOUND = "geoitu/study"
# Options of the terrain, the register and the output, which each run gives anew
_NOT_KEPT = {*COMMANDS["horizon"], *COMMANDS["inspect"], "strict", "update", "prune", "threads", "scheduler"}
_NOT_KEPT |= {"terminal", "terminal_height_m", "model", "keep_history", "raster", "report"}


def _words(options: dict[str, Any]) -> list[str]:
    """As the Zone tab gives them, and then whatever else the run had."""
    words = [f"--terminal={options['terminal']['name']}", f"--terminal-height={float(options['terminal_height_m'])}"]
    words.append(f"--model={options.get('model', 'sf1719')}")
    for name, option in COMMANDS["zones"].items():
        if name not in _NOT_KEPT and (value := options.get(name)) is not None and value != option["default"]:
            text = ",".join(map(str, value)) if isinstance(value, list) else value
            words.append(option["flag"] if value is True else f"{option['flag']}={text}")
    return words


def held_terminals(path: Path) -> dict[str, list[str]]:
    """For each preset that has zones in the file, the options of its latest run."""
    held = {row["terminal"] for row in table_of(path, "zones", "DISTINCT terminal")} & set(TERMINALS)
    runs = [
        json.loads(run["options"]) for run in table_of(path, "runs", "command, options") if run["command"] == "zones"
    ]
    return {run["terminal"]["name"]: _words(run) for run in runs if run["terminal"]["name"] in held}


def sites_path(study: Path, number: int = 0) -> Path:
    return study.with_name(f"{study.stem}-sites{number or ''}.gpkg")


def studies_of(layer: Any) -> list[Path]:
    """The files whose register this layer is: the one that it was first run into, and the one that it is named for."""
    bound = layer.customProperty(_BOUND)
    paths = [Path(bound)] if bound else []
    if is_own_sites(layer) and (own := file_of(layer)).stem.endswith("-sites"):
        paths.append(own.with_name(f"{own.stem[: -len('-sites')]}.gpkg"))
    return [path.resolve() for path in paths]


def bind(layer_id: str, study: Path) -> None:
    for layer in QgsProject.instance().mapLayers().values():
        if layer.id() == layer_id:
            layer.setCustomProperty(_BOUND, str(study))
        elif layer.customProperty(_BOUND) == str(study):
            layer.removeCustomProperty(_BOUND)
