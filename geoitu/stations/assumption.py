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
        # Keep the value as it would be read back from a layer's text, so that the two compare equal.
        if isinstance(self.value, str):
            object.__setattr__(self, "value", " ".join(self.value.replace(":", " ").split()))
        else:
            object.__setattr__(self, "value", round(float(self.value), 2) + 0.0)  # adding 0 turns -0 into 0

    def __str__(self) -> str:
        return f"{self.name} = {self.value if isinstance(self.value, str) else format(self.value, 'g')}: {self.reason}"


Assumptions = tuple[Assumption, ...]


def as_text(assumptions: Iterable[Assumption]) -> str:
    """The assumptions as a layer stores them: one to a line."""
    return "\n".join(map(str, assumptions))


@lru_cache(maxsize=4096)
def _from_line(line: str) -> Assumption:
    match = _LINE.fullmatch(line)
    if not match:  # a layer is open to its user's edits
        return Assumption("note", "", line)
    name, value, reason = match.groups()
    is_number = re.fullmatch(r"-?\d+(\.\d+)?", value)
    return Assumption(name, float(value) if is_number else value, reason)


def from_text(text: str | None) -> Assumptions:
    """Read back what `as_text` wrote."""
    return tuple(map(_from_line, (text or "").splitlines()))
