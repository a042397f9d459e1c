"""Compilation of hot loops, and where the machine code is kept."""

import hashlib
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

from geoitu import _lazy
from geoitu._paths import PACKAGE, cache_folder
from geoitu._version import __version__
from geoitu.errors import note

_KEPT_S = 31 * 86_400

Function = TypeVar("Function", bound=Callable[..., Any])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Tells the user, once, why the first run is slow. numba compiles only what its cache lacks."""

    has_told = False

    def on_start(self, compiling: Any) -> None:
        if not self.has_told and compiling.data["dispatcher"].py_func.__module__.startswith("geoitu."):
            self.has_told = True
            note("compiling, which takes a few seconds; later runs will not need to")

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())
if _lazy.is_one_command:  # numba would import this for its first kernel, and scipy with it
    _lazy.import_lean("numba.np.arraymath", without=("scipy.linalg", "scipy.linalg.cython_blas"))


def _last_use_s(folder: Path) -> float:
    """When a folder of machine code was last used: its version touched it, or a kernel in it was read."""
    return max([folder.stat().st_mtime, *(path.stat().st_atime for path in folder.rglob("*.nb?"))])


def _clear_unused(current_folder: Path) -> None:
    """Mark this version's kernels as used, and remove those that no version has used for a month."""
    with suppress(OSError):  # a cache may be read-only, or be cleared by another run
        current_folder.mkdir(parents=True, exist_ok=True)
        os.utime(current_folder)
        for folder in current_folder.parent.iterdir():
            if re.fullmatch("[0-9a-f]{16}", folder.name) and _last_use_s(folder) < time.time() - _KEPT_S:
                shutil.rmtree(folder, ignore_errors=True)


@cache
def _kernel_folder() -> str:
    """Where the machine code for this version of the kernels' source is cached."""
    # numba notices a change to a kernel's own file, but not to a formula that the kernel calls.
    # The version stands for the constants that kernels take from other files.
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"geoitu._jit" in source:
            digest.update(source)
    folder = cache_folder() / "kernels" / digest.hexdigest()[:16]
    _clear_unused(folder)
    return str(folder)


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy"}
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _kernel_folder()
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder is writable: compile in every run
        return cast(Function, numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def kernel(function: Function) -> Function:
    """Compile on first use, to run without the interpreter lock."""
    return _compiled(function)


def loop(function: Function) -> Function:
    """A kernel that allocates no array, and so can do without reference counting (`_nrt=False`).

    With counting here and in `walk`, a zone takes about 10 % longer by SF.1719, and 20 % longer by P.452.
    """
    return _compiled(function, _nrt=False)


def walk(function: Function) -> Function:
    """A step of a `loop`: like a `formula`, but without reference counting."""
    return cast(Function, register_jitable(error_model="numpy", forceinline=True, _nrt=False)(function))


def formula(function: Function) -> Function:
    """Leave a function as plain Python, and let kernels call it too.

    Without `forceinline`, sampling a fan of terrain profiles takes about 13 % longer.
    """
    return cast(Function, register_jitable(error_model="numpy", forceinline=True)(function))


@intrinsic  # type: ignore[untyped-decorator]
def values_at(context: Any, address: Any, kind: Any) -> Any:
    """In a kernel, the flat values of the array at `array.ctypes.data`, which the caller must keep alive.

    It lets a kernel read many arrays where they lie. Copying chunks of terrain into one array instead
    makes a single profile take 20 to 30 % longer.
    """
    pointer = numba.types.CPointer(kind.instance_type)

    def cast_address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(address, kind), cast_address
