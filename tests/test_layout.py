"""What import-linter cannot hold."""

import ast
import re
import subprocess
import sys

import pytest

from tests.support import ROOT

SOURCES = {path.relative_to(ROOT): ast.parse(path.read_text()) for path in (ROOT / "geoitu").rglob("*.py")}


def test_no_package_reaches_into_anothers_private_names():
    reaching = [
        f"{path}: {node.module}.{alias.name}"
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and len(parts := node.module.split(".")) > 1 and parts[0] == "geoitu"
        for alias in node.names
        if parts[1] != path.parts[1] and any(re.match("_[a-z]", part) for part in (*parts[2:], alias.name))
    ]
    assert not reaching


def test_only_the_command_line_and_the_options_spell_a_flag():
    spelling = [
        f"{path}:{node.lineno}"
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if path.parts[1] not in ("cli", "options") and isinstance(node, ast.Constant)
        if re.search(r"(?<![\w`-])--(?!help)[a-z]{2}", str(node.value))
    ]
    assert not spelling


@pytest.mark.parametrize(
    ("words", "heavy"),
    [
        (["--help"], {"numba", "numpy", "pandas", "pydantic", "rasterio", "shapely"}),
        (["zones", "--help"], {"numpy", "rasterio", "shapely"}),
    ],
)
def test_help_loads_no_heavy_library(words, heavy):
    code = f"import sys; from geoitu.cli.main import run; run({words}); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "zones" in printed and "typer" in printed
    assert not heavy & {*printed}
