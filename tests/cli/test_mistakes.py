"""The mistakes that people make, on every command. Each gets one line, and loses nothing."""

import os
import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import typer

from geoitu._limits import LIMITS
from geoitu.cli.main import app
from tests.support import ROOT

SITE = "--dem jacksboro.tif --lat 36.601 --lon -84.185 --height 15"
GOOD = {
    "demo": "demo out",
    "zones": "zones jacksboro-links.csv --dem jacksboro.tif --terminal leosat-1 --max-distance 1 -o out/a.gpkg",
    "explain": "explain jacksboro-links.csv --site hub-valley --lat 36.6 --lon -84.2"
    " --terminal leosat-1 --dem jacksboro.tif",
    "clearance": f"clearance {SITE} --frequency 28 --satellite -160",
    "horizon": f"horizon {SITE} --step 90",
    "visibility": "visibility --dem jacksboro.tif --satellite -155 --height 5 --frequency 28"
    " --bounds -84.2,36.6,-84.19,36.61 -o out/a.tif",
    "check": "check jacksboro-transmitters.csv --dem jacksboro.tif",
    "links": "links jacksboro-links.csv --dem jacksboro.tif",
    "screen": "screen jacksboro-stations.csv --sites jacksboro-links.csv --dem jacksboro.tif",
    "coordinate": "coordinate jacksboro-gateway.csv --sites jacksboro-links.csv --dem jacksboro.tif",
    "contour": "contour jacksboro-gateway.csv --dem jacksboro.tif --max-distance 1",
    "loss": f"loss {SITE} --frequency 28 --satellite -160 --no-climate",
    "heo": "heo scenarios/s1673-table-1.toml",
    "simulate": "simulate scenarios/f1249-tracking.toml --trials 100",
    "terrain": "terrain jacksboro-links.csv --dem jacksboro.tif",
    "inspect": "inspect jacksboro-links.csv",
    "lookup": "lookup old.gpkg --lat 36.6 --lon -84.2 --frequency 28.35 --bandwidth 10",
    "publish": "publish old.gpkg -o out/a.gpkg",
    "rerun": "rerun old.gpkg -o out/a.gpkg",
    "export": "export old.gpkg out/a.gpkg",
}
OPTIONS = {name: command.params for name, command in typer.main.get_command(app).commands.items() if not command.hidden}
NUMBERS = [
    (name, option.opts[0])
    for name, options in OPTIONS.items()
    for option in options
    if option.name in LIMITS or option.metavar in ("DEG", "M", "KM", "DB", "N")
]
READERS = {
    "zones": ["jacksboro-links.csv", "jacksboro.tif", "--terminal", "--mapping"],
    "explain": ["jacksboro-links.csv", "jacksboro.tif", "--terminal"],
    "clearance": ["jacksboro.tif"],
    "horizon": ["jacksboro.tif"],
    "visibility": ["jacksboro.tif"],
    "check": ["jacksboro-transmitters.csv", "jacksboro.tif", "--obstacles", "--positions"],
    "links": ["jacksboro-links.csv", "jacksboro.tif", "--obstacles", "--land-cover"],
    "screen": ["jacksboro-stations.csv", "jacksboro-links.csv", "jacksboro.tif", "--stations-mapping"],
    "coordinate": ["jacksboro-gateway.csv", "jacksboro-links.csv", "jacksboro.tif", "--stations-mapping"],
    "contour": ["jacksboro-gateway.csv", "jacksboro.tif", "--population"],
    "loss": ["jacksboro.tif"],
    "heo": ["scenarios/s1673-table-1.toml"],
    "simulate": ["scenarios/f1249-tracking.toml"],
    "terrain": ["jacksboro-links.csv", "jacksboro.tif"],
    "inspect": ["jacksboro-links.csv", "--mapping"],
    "lookup": ["old.gpkg"],
    "publish": ["old.gpkg", "--channels"],
    "rerun": ["old.gpkg", "--dem"],
    "export": ["old.gpkg"],
}
WRITERS = [
    GOOD["demo"],
    GOOD["zones"],
    GOOD["zones"] + " -o out/a.kmz",
    GOOD["clearance"] + " --plot out/a.png",
    GOOD["horizon"] + " --plot out/a.svg",
    GOOD["visibility"],
    GOOD["visibility"] + " -o out/a.gpkg",
    "check one.csv --dem jacksboro.tif --report out/a.html",
    GOOD["links"] + " --report out/a.pdf",
    GOOD["check"] + " -o out/a.gpkg",
    GOOD["screen"] + " -o out/a.geojson",
    GOOD["coordinate"] + " -o out/a.gpkg",
    GOOD["contour"] + " -o out/a.kmz",
    GOOD["loss"] + " --plot out/a.pdf",
    GOOD["simulate"] + " --plot out/a.png",
    GOOD["inspect"] + " --write-mapping out/a.toml",
    GOOD["publish"] + " -o out/a.html",
    GOOD["export"],
    "export old.gpkg out/a.csv",
]


@pytest.fixture(autouse=True)
def _samples(cli):
    shutil.copytree(ROOT / "sample_data", ".", dirs_exist_ok=True)
    Path("out").mkdir()
    Path("one.csv").write_text("\n".join(Path("jacksboro-transmitters.csv").read_text().splitlines()[:2]))


def prepared(cli, command):
    if "old.gpkg" in command:
        assert cli(GOOD["zones"], "-o old.gpkg").status == 0
    return command


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def errors(text):
    return [line for line in text.splitlines() if not line.startswith(("note", "warning", "progress"))]


@contextmanager
def full_disk(size=200):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def start(command, before="", **streams):
    """A real process, with the Ctrl-C that it would have at a terminal."""
    code = f"import signal, sys\nsignal.signal(signal.SIGINT, signal.default_int_handler)\n{before}\n"
    arguments = [sys.executable, "-c", code + "from geoitu.cli.main import main; main()", *command.split()]
    return subprocess.Popen(arguments, text=True, **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams)


def test_every_command_is_tried():
    assert GOOD.keys() == OPTIONS.keys() == {"demo", *READERS}


@pytest.mark.parametrize("name", dict(NUMBERS))
def test_a_number_out_of_range_is_refused_by_its_flag(cli, name):
    for flag in [flag for command, flag in NUMBERS if command == name]:
        for value in ("nan", "inf", "-9999"):
            ran = cli(GOOD[name], f"{flag}={value}")
            assert ran.refused(flag), (flag, value, ran)
    assert not any(Path("out").iterdir())


@pytest.mark.parametrize(
    ("name", "mistake", "words"),
    [
        *(
            (name, "--frequency 28000", "GHz, not MHz: did you mean 28?")
            for name in ("clearance", "visibility", "loss")
        ),
        *((name, "--max-distance 50000", "not metres: did you mean 50?") for name in ("zones", "terrain")),
        ("screen", "--earth-radius 8500000", "did you mean 8500?"),
        ("loss", "--satellite-altitude 35786000", "did you mean 35786?"),
        ("horizon", "--height -5", "--height must be from 0"),
        ("visibility", "--bounds nan,36.6,-84.19,36.61", "bounds"),
        ("visibility", "--bounds -84.2,36.6,inf,36.61", "bounds"),
        ("visibility", "--bounds 1,2,3", "bounds"),
        ("visibility", "-o jacksboro.tif --overwrite", "both an input and the output"),
        ("simulate", "--dem jacksboro.tif", "leave out --dem"),
    ],
)
def test_a_slip_is_named(cli, name, mistake, words):
    ran = cli(GOOD[name], mistake)
    assert ran.refused(words), ran


def test_options_that_would_do_nothing_are_not_passed_over(cli):
    assert cli("simulate scenarios/f1247-leo.toml --trials 5").refused("takes no number of trials")
    assert "they go with --dem" in cli(GOOD["simulate"], "--resolution 90").err
    assert "550,000 km" in cli(GOOD["loss"], "--satellite-altitude 550000").err


@pytest.mark.parametrize(("name", "place"), [(name, place) for name, places in READERS.items() for place in places])
def test_a_wrong_input_is_refused_by_name(cli, name, place):
    if place.startswith("--"):
        prepared(cli, GOOD[name])
    ending = Path(place).suffix or (".csv" if place == "--obstacles" else ".toml")
    Path(f"folder{ending}").mkdir()
    Path(f"empty{ending}").touch()
    wrong = ["absent", "folder"] + ["empty"] * (ending != ".toml" or not place.startswith("--"))
    if place.endswith(".csv"):
        Path("header.csv").write_text(Path(place).read_text().splitlines()[0])
        wrong.append("header")
    for path in (stem + ending for stem in wrong):
        ran = cli(f"{GOOD[name]} {place} {path}" if place.startswith("--") else GOOD[name].replace(place, path))
        assert ran.refused(path), ran
    assert not any(Path("out").iterdir())


@pytest.mark.parametrize("name", ["zones", "check", "screen", "terrain"])
def test_a_wrong_cell_is_refused_by_its_column(cli, name):
    path = Path(READERS[name][0])
    header, row = (line.split(",") for line in path.read_text().splitlines()[:2])
    for column, value in [("frequency_ghz", "28000"), ("antenna_height_m", "-5"), ("lat", "NaN"), ("lon", "inf")]:
        cells = dict(zip(header, row, strict=True)) | {column: value}
        path.write_text(f"{','.join(cells)}\n{','.join(cells.values())}\n")
        ran = cli(GOOD[name])
        assert ran.refused("row 2", column), ran


@pytest.mark.parametrize("command", WRITERS)
def test_an_output_that_cannot_be_written_loses_nothing(cli, command, monkeypatch):
    prepared(cli, command)
    target = Path(command.split()[-1])
    if command != GOOD["demo"]:
        assert cli(command.replace("out/", "absent/")).refused("absent", "does not exist")
        target.mkdir()
        assert cli(command).refused("is a folder")
        target.rmdir()
        assert cli(command).status == 0
        command += " --overwrite" * (command.split()[-2] not in ("--plot", "--report"))
    before = contents()
    with monkeypatch.context() as patch:  # root may write anywhere
        patch.setattr(os, "access", lambda path, mode, **_: mode != os.W_OK or Path(path).name != "out")
        assert cli(command).refused("read-only")
    with full_disk():
        ran = cli(command)
    assert ran.status == 1, ran
    (line,) = errors(ran.err)
    assert str(target) in line
    assert contents() == before


def test_a_plot_that_fails_says_that_the_zones_are_saved(cli, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device", "a.png")

    monkeypatch.setattr("geoitu.documents.plots.zones.zones_figure", fail)
    ran = cli(GOOD["zones"], "--plot a.png")
    assert "out/a.gpkg is complete" in ran.err
    assert (ran.status, errors(ran.err)) == (1, ["error: a.png: No space left on device"])


def test_a_closed_or_full_standard_output():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as closed, Path("/dev/full").open("w") as full:
        quiet, failed = start(GOOD["heo"], stdout=closed), start(GOOD["heo"], stdout=full)
        unheard = start(GOOD["zones"], stderr=closed)
    assert (quiet.communicate()[1], quiet.returncode) == ("", 1)
    assert failed.communicate()[1] == "error: standard output could not be written (No space left on device)\n"
    assert failed.returncode == 1
    assert "5 sites computed" in unheard.communicate()[0]
    assert unheard.returncode == 0


@pytest.mark.parametrize(
    ("event", "name", "how"),
    [
        ("import", "typer", "press()"),
        ("import", "numpy", "press()"),
        ("import", "numpy", "Dropped()"),
        ("import", "numpy", "disguise()"),
        ("os.rename", ".part", "press()"),
    ],
)
def test_ctrl_c(event, name, how):
    hook = f"""
def press(*_): signal.raise_signal(signal.SIGINT)
class Dropped: __del__ = press
def disguise():
    try: press()
    except KeyboardInterrupt: raise SystemError
once = []
def hook(event, arguments):
    if event == {event!r} and str(arguments[0]).endswith({name!r}) and not once:
        once.append(1); {how}
sys.addaudithook(hook)
"""
    process = start(GOOD["visibility"], hook)
    (line,) = errors(process.communicate()[1])
    assert line.startswith("error: interrupted")
    assert process.returncode == 1
    assert not any(Path("out").iterdir())
