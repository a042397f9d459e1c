"""A value behind a result that was neither given nor derived."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

_LINE = re.compile(r"(\w+) = (.*?): (.*)")


@dataclass(frozen=True)
class Assumption:
    """`name` is the column or option that gives the real value, where there is one."""

    name: str
    value: float | str
    reason: str
    # Whether it stands in for the row's own equipment or geometry, which `strict` refuses
    is_own: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        # In the form that a layer's text gives back
        value = " ".join(self.value.replace(":", " ").split()) if isinstance(self.value, str) else self.value
        object.__setattr__(self, "value", value if isinstance(value, str) else round(float(value), 2) + 0.0)

    def __str__(self) -> str:
        return f"{self.name} = {self.value if isinstance(self.value, str) else format(self.value, 'g')}: {self.reason}"


Assumptions = tuple[Assumption, ...]


def as_text(assumptions: Iterable[Assumption]) -> str:
    """For a layer: a line each."""
    return "\n".join(map(str, assumptions))


@lru_cache(maxsize=4096)
def _from_line(line: str) -> Assumption:
    if not (match := _LINE.fullmatch(line)):  # a layer is open to its user's edits
        return Assumption("note", "", line)
    return Assumption(match[1], float(match[2]) if re.fullmatch(r"-?\d+(\.\d+)?", match[2]) else match[2], match[3])


def from_text(text: str | None) -> Assumptions:
    return tuple(map(_from_line, (text or "").splitlines()))
