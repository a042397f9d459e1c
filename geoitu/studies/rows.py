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
    """A dataclass's fields, as a layer's, which holds assumptions as text."""
    kinds = {
        field.name: get_args(field.type)[0] if isinstance(field.type, UnionType) else field.type
        for field in fields(record)
    }
    return {name: kind if kind in (int, float, bool) else str for name, kind in kinds.items()}


def record_of(record: Callable[..., Record], row: Mapping[str, Any]) -> Record:
    """A row as a dataclass, without its geometry."""
    # Many rows share their words, which a layer gives anew for each.
    values = {
        name: sys.intern(own) if type(own := row[name]) is str and len(own) < 40 else own for name in fields_of(record)
    }
    return record(**values | {"assumptions": from_text(row["assumptions"])})


def urgency(verdict: str, margin: float | None) -> tuple[int, float]:
    """A key that sorts results worst first."""
    return ("fail", "unassessed", "pass", "not_applicable").index(verdict), math.inf if margin is None else margin
