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


def _booleans_for_numbers(given: Any, read: Any, key: str = "") -> Iterator[tuple[str, Any, str]]:
    """A fault for each true or false in `given` that validation let through as the number 1 or 0 in `read`."""
    if isinstance(given, bool) and type(read) in (int, float):
        yield key.lstrip("."), given, "must be a number"
    elif isinstance(given, dict):
        for name, value in given.items():
            yield from _booleans_for_numbers(value, getattr(read, name, None), f"{key}.{name}")
    elif isinstance(given, list) and isinstance(read, list | tuple):
        for number, (value, item) in enumerate(zip(given, read, strict=False), 1):
            yield from _booleans_for_numbers(value, item, f"{key}.{number}")


def _fault_line(source: str, key: str, value: Any, cause: str) -> str:
    """Such as "study.toml: gain_dbi = 'high': must be a valid number"."""
    subject = key if value is None else f"{key} = {value!r}"
    return f"{source}: {subject}: {cause}" if key else f"{source}: {subject}{cause}"


class Record(BaseModel):
    """Frozen, finite, and strict about the names of its keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: dict[str, Any], source: str) -> Self:
        """Make a record, or refuse with a line for each fault that names `source`."""
        try:
            record = cls.model_validate(values)
            faults = list(_booleans_for_numbers(values, record))
            if not faults:
                return record
        except ValidationError as error:
            faults = list(faults_of(error))
        raise InputError("\n".join(_fault_line(source, *fault) for fault in faults))
