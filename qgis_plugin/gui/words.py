"""The engine's assumptions and warnings in the dock's own words."""

from __future__ import annotations

import re
from typing import Any

from ..common.source import COMMANDS
from .terrain import name_boxes

_LABELS = {name: option["label"] for options in COMMANDS.values() for name, option in options.items()}
_UNITS = {"m": " m", "km": " km", "deg": "°", "db": " dB", "dbi": " dBi", "dbw": " dBW", "mhz": " MHz", "k": " K"}


def _assumed(item: dict[str, Any]) -> str:
    stem, _, ending = item["name"].rpartition("_")
    unit = _UNITS.get(ending, "") if stem and item["name"] != "gas_db_km" else ""
    label = _LABELS.get(item["name"]) or (stem if unit else item["name"]).replace("_", " ").capitalize()
    value = item["value"] if isinstance(item["value"], str) else f"{item['value']:g}{unit}"
    reason = re.sub(r"\b([a-z_]+)_(?:m|deg|db[wi]?|mhz)\b", lambda name: name[1].replace("_", " "), item["reason"])
    return f"• {label}: {value}. {reason}"


def assumed_lines(result: dict[str, Any]) -> list[str]:
    return ["Assumed:", *map(_assumed, result["assumptions"])] if result["assumptions"] else []


def reword(warning: str) -> str:
    return f"Warning: {name_boxes(warning).rstrip('.')}."
