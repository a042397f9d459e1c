"""Create the engine's environment in the user's profile."""

from __future__ import annotations

import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from ..common.source import SOURCE
from . import environment
from .client import CancelledError, EngineError

# The newest numba has no wheel for Intel Macs, and an older one is better than none.
PIP_OPTIONS = ("--no-input", "--progress-bar=off", "--prefer-binary")
_IS_NEW_ENOUGH = "import sys, venv, ensurepip; sys.exit(sys.version_info < (3, 11))"


def _candidates() -> Iterator[str]:
    """On Windows and macOS, sys.executable is QGIS itself."""
    names = ("python3", "python", *(f"python3.{minor}" for minor in range(14, 10, -1)))
    beside = Path(sys.executable).parent
    for folder in (Path(sys.prefix), Path(sys.prefix) / "bin", beside, beside / "bin"):
        yield from (str(path) for name in names for path in (folder / name, folder / f"{name}.exe") if path.is_file())
    yield from filter(None, map(shutil.which, names))


def _runs(python: str, keep_home: bool) -> bool:
    try:
        with environment.start([python, "-c", _IS_NEW_ENOUGH], keep_home=keep_home, stdout=subprocess.DEVNULL) as probe:
            return probe.wait() == 0
    except OSError:
        return False


def _run(command: list[str], log: Callable[[str], None], cancelled: threading.Event, keep_home: bool = False) -> None:
    with environment.start(command, keep_home=keep_home) as process:

        def watch() -> None:
            while process.poll() is None:
                if cancelled.wait(0.1):
                    process.kill()
                    return

        threading.Thread(target=watch, daemon=True).start()
        for line in process.stdout or ():
            log(line.rstrip())
    if cancelled.is_set():
        raise CancelledError
    if process.returncode:
        raise EngineError("The installation failed. The end of the log says why.")


def create_environment(folder: Path, chosen: str, log: Callable[[str], None], cancelled: threading.Event) -> str:
    """Its Python. On macOS, QGIS's own Python makes an environment that does not run, so others get a turn."""
    for python in [chosen] if chosen else dict.fromkeys(_candidates()):
        keep_home = not _runs(python, False)
        if keep_home and not _runs(python, True):
            continue
        with suppress(EngineError):
            _run([python, "-m", "venv", "--clear", str(folder)], log, cancelled, keep_home)
            if _runs(engine := str(environment.python_in(folder)), False):
                return engine
        log(f"{python} makes no environment that runs.")
    raise EngineError(
        "No Python 3.11 or later with venv was found. Install one (on Debian and Ubuntu, the package python3-venv;"
        " `uv python install` fetches one anywhere), choose it above, and try again."
    )


def install(
    on_step: Callable[[int, int, str], None], log: Callable[[str], None], cancelled: threading.Event, python: str = ""
) -> None:
    """Blocks for a minute or so. A failed installation is removed, so that it never passes for a working one."""
    folder = environment.own_folder()
    on_step(0, 3, "Creating the environment")
    try:
        engine = create_environment(folder, python, log, cancelled)
        on_step(1, 3, "Downloading and installing packages")
        _run([engine, "-m", "pip", "install", *PIP_OPTIONS, f"{SOURCE}[postgis]"], log, cancelled)
        on_step(2, 3, "Compiling, and trying the demo")
        _run([engine, "-m", "geoitu", "demo", str(folder / "demo")], log, cancelled)
    except (EngineError, CancelledError, OSError):
        shutil.rmtree(folder, ignore_errors=True)
        raise
    on_step(3, 3, "The engine is ready.")
