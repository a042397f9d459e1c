"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# Called with the work done so far, and the whole.
Progress = Callable[[float, float], None]


def no_progress(done: float, total: float) -> None:
    """The default: report nothing."""
