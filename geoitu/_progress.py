"""How long work tells its caller how far it has come."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Protocol, runtime_checkable

# Called with the work done so far, and the whole.
Progress = Callable[[float, float], None]


def no_progress(done: float, total: float) -> None:
    """The default: report nothing."""


@runtime_checkable
class Stages(Protocol):
    """A Progress that can also show each stage of a job under its own name."""

    def stage(self, label: str) -> AbstractContextManager[Progress]: ...


def stage(progress: Progress, label: str) -> AbstractContextManager[Progress]:
    return progress.stage(label) if isinstance(progress, Stages) else nullcontext(progress)
