"""Something that an answer leaves out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NotStudied:
    """`ids` are those of the sites or rows concerned."""

    what: str
    reason: str
    ids: tuple[str, ...]
