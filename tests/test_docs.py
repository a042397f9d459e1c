"""The commands and examples in the docs run in the demo's folder, print what is shown, and link to something."""

import pkgutil
import re
import shlex
import shutil

import pytest

from geoitu.cli.main import run
from tests.support import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
# These need a server, and their own tests start one.
NEEDS_A_SERVER = ("copernicus", "--scheduler", "postgresql://")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def examples(page):
    """The commands of each block, and the text of a block that follows it at once."""
    found = re.findall(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", page.read_text(), re.DOTALL | re.MULTILINE)
    for block, shown in found:
        lines = [line for line in block.replace("\\\n", " ").splitlines() if line.startswith("geoitu ")]
        if lines := [line for line in lines if not any(word in line for word in NEEDS_A_SERVER)]:
            yield lines, shown


def spaced_once(text):
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.fixture
def demo_folder(cli, tmp_path):
    shutil.copytree(ROOT / "sample_data", tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name)
def test_commands(demo_folder, page, capsys):
    for lines, shown in examples(page):
        for line in lines:
            assert run(shlex.split(line, comments=True)[1:]) == 0, line
        printed = spaced_once("\n".join(capsys.readouterr()))
        assert [line for line in spaced_once(shown) if line not in ("...", *printed)] == [], printed


def test_every_python_name_exists():
    for page in PAGES:
        for name in re.findall(r"`(geoitu(?:\.\w+)+)", page.read_text()):
            assert name == "geoitu.json" or pkgutil.resolve_name(name), (page.name, name)


def test_python_examples(demo_folder, capsys):
    for page in PAGES:
        names = {}
        for code in blocks(page, "python"):
            exec(code, names)
    printed = capsys.readouterr().out
    assert "lake-summit fail" in printed and "At the gateway: excluded" in printed


@pytest.mark.parametrize(
    ("page", "line"), [("zones.md", "--terminal own.toml -o z.gpkg"), ("check.md", "--positions own.toml")]
)
def test_toml_examples(demo_folder, cli, tmp_path, page, line):
    (tmp_path / "own.toml").write_text(blocks(ROOT / "docs" / page, "toml")[0])
    register = "zones jacksboro-links.csv" if page == "zones.md" else "check jacksboro-transmitters.csv"
    assert cli(register, "--smooth-earth", line).status == 0


def test_links():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                    page.name,
                    anchor,
                )
