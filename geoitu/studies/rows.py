"""Records that are also the rows of a layer."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args

from geoitu.stations.assumption import from_text

Record = TypeVar("Record")


@cache
def fields_of(record: Any) -> dict[str, type]:
    """The name and type of each field of a dataclass, as a layer stores it: what is no number or boolean is text."""
    kinds = {
        field.name: get_args(field.type)[0] if isinstance(field.type, UnionType) else field.type
        for field in fields(record)
    }
    return {name: kind if kind in (int, float, bool) else str for name, kind in kinds.items()}


def record_of(record: Callable[..., Record], row: Mapping[str, Any]) -> Record:
    """A row as a dataclass, without its geometry."""
    values = {}
    for name in fields_of(record):
        value = row[name]
        # Many rows have the same short words, and one copy of each saves memory.
        values[name] = sys.intern(value) if type(value) is str and len(value) < 40 else value
    values["assumptions"] = from_text(row["assumptions"])
    return record(**values)


def urgency(verdict: str, margin: float | None) -> tuple[int, float]:
    """A key that sorts results worst first."""
    return ("fail", "unassessed", "pass", "not_applicable").index(verdict), math.inf if margin is None else margin
