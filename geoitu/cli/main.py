"""The `geoitu` process: its log, its Ctrl-C and its standard streams."""

import sys

try:
    import gc
    import os
    import signal
    import threading
    from typing import Any, NoReturn

    from geoitu import _lazy
    from geoitu.cli import _console
    from geoitu.cli._app import INTERRUPTED, app, run
except KeyboardInterrupt:
    sys.exit("error: interrupted")

__all__ = ["app", "main", "run"]

_REPEAT_S = 0.05


def _run_until_interrupted() -> int:
    """Compiled libraries turn a Ctrl-C into errors of their own, or drop it in a callback."""
    pressed = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def unraisable(event: Any) -> None:
        if issubclass(event.exc_type, KeyboardInterrupt):
            threading.Timer(_REPEAT_S, signal.raise_signal, [signal.SIGINT]).start()
        elif not pressed:
            sys.__unraisablehook__(event)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    sys.unraisablehook = unraisable
    try:
        return run(sys.argv[1:])
    except (Exception, KeyboardInterrupt):
        if not pressed:
            raise
        _console.say("error", INTERRUPTED)
        return 1
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if pressed else signal.SIG_IGN)


def main() -> NoReturn:
    # Loading the libraries makes many objects and no garbage, and frequent collections only slow it.
    gc.set_threshold(100_000)
    _lazy.is_one_command = sys.argv[1:2] != ["serve"]
    # Its idle threads spin, on the cores that ours need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        sys.exit(_run_until_interrupted())
    finally:
        gc.freeze()  # and the collections at exit need not look at them
        for descriptor, stream in enumerate((sys.stdout, sys.stderr), 1):
            try:
                stream.flush()
            except OSError:  # Python would otherwise complain again as it flushes on exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
