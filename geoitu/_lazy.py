"""Loading no more than is used."""

import sys
from collections.abc import Callable, Collection, Mapping
from importlib import import_module
from typing import Any

# Whether the process ends with the one command that it runs, so that no other code shares its libraries
is_one_command = False


def lazy_names(
    package: str, homes: Mapping[str, str], public: Collection[str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """The package's `__getattr__` and `__dir__`. `homes` gives each name's module; a module is its own home."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{homes[name]}")
        return module if homes[name] == name else getattr(module, name)

    return find, lambda: sorted(public)


def import_lean(name: str, without: Collection[str]) -> Any:
    """A library, without the optional ones that it would load only because they are installed."""
    hidden = (
        [other for other in without if other not in sys.modules] if is_one_command and name not in sys.modules else []
    )
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        return import_module(name)
    finally:
        for other in hidden:
            del sys.modules[other]
