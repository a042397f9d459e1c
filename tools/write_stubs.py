"""Write the stubs from which editors and type checkers read the public functions.

A job's keywords are the fields of its record of options, and the packages load their names on first use. An editor
runs no code and would see neither, so each `__init__.pyi` spells them out.
"""

import ast
import inspect
import subprocess
import sys
import textwrap
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import geoitu
import geoitu.jobs
from geoitu.options.record import Options

# For a job that returns one of two results: the keyword that decides, and the result without it and with it
_OVERLOADS = {"clearance": ("sites", "ClearanceResult", "RaysResult")}


def _source_tree(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _type_text(annotation: ast.expr) -> str:
    """An annotation as it is written, without its Option and without quotes round it."""
    if isinstance(annotation, ast.Subscript) and ast.unparse(annotation.value) == "Annotated":
        return _type_text(typing.cast(ast.Tuple, annotation.slice).elts[0])
    return str(annotation.value) if isinstance(annotation, ast.Constant) else ast.unparse(annotation)


def _imports_of(module: ModuleType, text: str) -> Iterator[str]:
    """The imports that give the names in an annotation the meaning that they have in this module."""
    statements = [node for node in ast.walk(ast.parse(inspect.getsource(module))) if isinstance(node, ast.ImportFrom)]
    homes = {alias.name: statement.module for statement in statements for alias in statement.names}
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Name) and (node.id in homes or node.id in vars(module)):
            yield f"from {homes.get(node.id, module.__name__)} import {node.id}"


def _field_types(record: type[Options], imports: set[str]) -> dict[str, str]:
    types: dict[str, str] = {}
    for owner in record.__mro__[:-1]:
        for statement in _source_tree(owner).body:
            if isinstance(statement, ast.AnnAssign) and (name := ast.unparse(statement.target)) not in types:
                types[name] = _type_text(statement.annotation)
                imports.update(_imports_of(sys.modules[owner.__module__], types[name]))
    return types


def _parameter_texts(function: Callable[..., Any], types: dict[str, str]) -> dict[str, str]:
    texts: dict[str, str] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY:
            texts.setdefault("*", "*")
        texts[name] = f"{name}: {types[name]}"
        if parameter.default is not parameter.empty:
            texts[name] += " = ..." if callable(parameter.default) else f" = {parameter.default!r}"
    return texts


def _definition(function: Callable[..., Any], imports: set[str]) -> str:
    """Of a function that `takes` a record."""
    original = inspect.unwrap(function)
    (record,) = (parameter.annotation for parameter in inspect.signature(original).parameters.values())
    types = _field_types(record, imports)
    returns = _type_text(_source_tree(original).returns)
    imports.update(_imports_of(sys.modules[original.__module__], returns))
    docstring = textwrap.indent(f'"""{inspect.getdoc(function)}\n"""', "    ")

    def define(parameters: dict[str, str], returns: str) -> str:
        return f"def {function.__name__}({', '.join(parameters.values())}) -> {returns}:\n{docstring}\n"

    parameters = _parameter_texts(function, types)
    if function.__name__ not in _OVERLOADS:
        return define(parameters, returns)
    imports.add("from typing import overload")
    keyword, result_without, result_with = _OVERLOADS[function.__name__]
    without = define(parameters | {keyword: f"{keyword}: None = None"}, result_without)
    given = define(parameters | {keyword: f"{keyword}: {types[keyword].removesuffix(' | None')}"}, result_with)
    return f"@overload\n{without}@overload\n{given}"


def _formatted(text: str, path: Path) -> str:
    for command in (["check", "--select=I", "--fix-only"], ["format"]):
        arguments = [sys.executable, "-m", "ruff", *command, "--quiet", f"--stdin-filename={path}"]
        text = subprocess.run(arguments, input=text, capture_output=True, encoding="utf-8", check=True).stdout
    return text


def _stub(package: ModuleType, path: Path) -> str:
    imports: set[str] = set()
    definitions = []
    for name in sorted(package.__all__):
        thing = getattr(package, name)
        if hasattr(thing, "__signature__") and inspect.isfunction(thing):
            definitions.append(_definition(thing, imports))
        elif inspect.ismodule(thing):
            imports.add(f"from {package.__name__} import {name}")
        elif isinstance(thing, str):
            definitions.append(f"{name}: str\n")
        else:
            imports.add(f"from {thing.__module__} import {name}")
    heading = f'# Written from the code by `make reference`. Do not edit.\n"""{package.__doc__}"""\n'
    return _formatted("\n".join([heading, *imports, f"__all__ = {sorted(package.__all__)}", *definitions]), path)


def stubs() -> dict[Path, str]:
    paths = {package: Path(str(package.__file__)).with_suffix(".pyi") for package in (geoitu, geoitu.jobs)}
    return {path: _stub(package, path) for package, path in paths.items()}


if __name__ == "__main__":
    for stub_path, stub_text in stubs().items():
        stub_path.write_text(stub_text, encoding="utf-8")
