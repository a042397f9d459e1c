"""Records that are also the rows of a layer."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any, TypeVar

Record = TypeVar("Record")


def fields_of(record: Any) -> dict[str, type]:
    """A dataclass's fields, as a layer's."""
    return {field.name: field.type for field in fields(record) if isinstance(field.type, type)}


def record_of(record: Callable[..., Record], row: Mapping[str, Any]) -> Record:
    """A row as a dataclass, without its geometry."""
    return record(**{name: row[name] for name in fields_of(record)})
