"""The base of records that users fill in, and plain words for what is wrong with one."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geoitu._limits import LIMITS
from geoitu.errors import InputError, RangeError


def limited(name: str, default: Any = ...) -> Any:
    """A field with the limits that `name` has everywhere."""
    return Field(default, ge=LIMITS[name][0], le=LIMITS[name][1])


def faults_of(error: ValidationError) -> Iterator[tuple[str, Any, str]]:
    """The key, value and cause of each fault."""
    for fault in error.errors():
        key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in fault["loc"])
        name, kind = str(fault["loc"][-1]) if fault["loc"] else "", fault["type"]
        if kind == "too_short" and fault["input"]:  # short only because its items have faults of their own
            continue
        if kind == "missing":
            yield key, None, "is missing"
        elif kind == "extra_forbidden":
            yield key, None, "is not a known key"
        elif name in LIMITS and kind in ("greater_than_equal", "less_than_equal", "finite_number"):
            yield key, fault["input"], RangeError(name, 0, *LIMITS[name]).cause
        else:
            cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must")
            yield key, None if isinstance(fault["input"], dict) else fault["input"], cause


def _switches(given: Any, read: Any, key: str = "") -> Iterator[tuple[str, Any, str]]:
    """Each true or false that was read as the number 1 or 0."""
    if isinstance(given, bool) and type(read) in (int, float):
        yield key.lstrip("."), given, "must be a number"
    elif isinstance(given, dict):
        for name, value in given.items():
            yield from _switches(value, getattr(read, name, None), f"{key}.{name}")
    elif isinstance(given, list) and isinstance(read, list | tuple):
        for number, (value, item) in enumerate(zip(given, read, strict=False), 1):
            yield from _switches(value, item, f"{key}.{number}")


class Record(BaseModel):
    """Frozen, finite, and strict about the names of its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any], source: str) -> Self:
        """Make a record, or refuse with a line for each fault that names `source`."""
        try:
            record = cls.model_validate(values)
            if not (faults := list(_switches(values, record))):
                return record
        except ValidationError as error:
            faults = list(faults_of(error))
        lines = (
            f"{source}: {key}{'' if value is None else f' = {value!r}'}{': ' if key else ''}{cause}"
            for key, value, cause in faults
        )
        raise InputError("\n".join(lines))
