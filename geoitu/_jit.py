"""Compilation of hot loops, and where the machine code is kept."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from geoitu._paths import PACKAGE, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """numba raises this event only where its cache has nothing."""

    said = False

    def on_start(self, compiling: Any) -> None:
        if not self.said and compiling.data["dispatcher"].py_func.__module__.startswith("geoitu."):
            self.said = True
            logging.getLogger("geoitu").info("compiling, which takes a few seconds; later runs will not need to")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


@cache
def _kernel_folder() -> str:
    # numba notices a change to a kernel's own file, but not to a formula that the kernel calls.
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"geoitu._jit" in source:
            digest.update(source)
    return str(cache_folder() / "kernels" / digest.hexdigest()[:16])


def kernel(function: Function) -> Function:
    """Compile on first use, to run without the interpreter lock."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _kernel_folder()
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no folder is writable: compile in every run
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def formula(function: Function) -> Function:
    """Leave a function as plain Python, and let kernels call it too."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))
