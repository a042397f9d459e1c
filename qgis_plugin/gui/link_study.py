"""The engine calls behind the Link tab. They run in the background."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..common.rows import write_rows
from ..engine.client import EngineError
from .picked import VERDICTS, Picked, is_same_hop, understand
from .runner import Calls


class Hop(NamedTuple):
    """`others` are lines about the other links on its path."""

    row: dict[str, Any]
    link: dict[str, Any]
    png: bytes
    warnings: list[str]
    others: list[str]


def _links(calls: Calls, rows: list[dict[str, Any]], options: list[Any]) -> list[dict[str, Any]]:
    register = write_rows(calls.folder / "link", rows)
    return calls.run("links", register, *options)["links"]


def study_row(calls: Calls, row: dict[str, Any], options: list[str]) -> Hop:
    plot = calls.folder / "link.png"
    (link,) = _links(calls, [row], [*options, "--plot", plot])
    return Hop(row, link, plot.read_bytes() if plot.exists() else b"", calls.warnings, [])


def _rank(link: dict[str, Any]) -> tuple[int, float]:
    return VERDICTS.index(link["verdict"]), link["tests"][0]["clearance_f1"] or 0


def study_picked(calls: Calls, picked: Picked, terrain: list[str]) -> Hop:
    """Of the worst link on the path, or the one that is being edited."""
    found, options = understand(calls, picked, {}), [*terrain, *picked.patterns]
    if not (rows := {row["id"]: row for row in found.sites if row["far_lat"] is not None}):
        raise EngineError("\n".join(found.faults) or "That feature has no far end. Drag from one end to the other.")
    links = sorted(_links(calls, list(rows.values()), options), key=_rank)
    shown = picked.shown if picked.shown in rows else links[0]["site_id"]
    listed, others = [rows[shown]], []
    for link in links:
        row = rows[link["site_id"]]
        if not any(is_same_hop(row, own) and row["frequency_ghz"] == own["frequency_ghz"] for own in listed):
            listed.append(row)
            others.append(f"{row['id']}, at {row['frequency_ghz']:g} GHz: {link['verdict']}")
    return study_row(calls, rows[shown], options)._replace(others=[*(f"Not read, {f}" for f in found.faults), *others])
