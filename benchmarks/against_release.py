"""The working tree against a release, timed by turns since a machine drifts: python against_release.py [COMMIT [TURNS]]

Both are installed without extras, in environments of their own under `.venv-bench`.
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path

from _common import OMNI_SITE, ROOT, measured, sudetes

RELEASE = "2c1c261"
_HOME = ROOT / ".venv-bench"


def installed(name: str, source: Path) -> Path:
    """The `geoitu` command of an environment that runs this source."""
    scripts = _HOME / name / "bin"
    if not (scripts / "geoitu").exists():
        subprocess.run([sys.executable, "-m", "venv", scripts.parent], check=True)
        subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", "--editable", source], check=True)
    return scripts / "geoitu"


def released(commit: str) -> Path:
    if not (source := _HOME / f"{commit}-source").exists():
        archive = subprocess.run(["git", "-C", ROOT, "archive", commit], check=True, capture_output=True).stdout
        source.mkdir(parents=True)
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    return source


def write_inputs(folder: Path) -> None:
    rng = random.Random(9)

    def write(name: str, count: int, **cells: object) -> None:
        places = (
            {
                "id": i,
                "lon": rng.uniform(15.1, 17.9),
                "lat": rng.uniform(50.1, 51.9),
                "azimuth_deg": rng.uniform(0, 360),
            }
            for i in range(count)
        )
        rows = [
            place | {"antenna_height_m": 30, "elevation_deg": round(rng.uniform(-1, 3), 2)} | cells for place in places
        ]
        lines = [rows[0].keys(), *(row.values() for row in rows)]
        (folder / name).write_text("\n".join(",".join(map(str, line)) for line in lines))

    level = {"frequency_ghz": 26, "gain_dbi": 42, "eirp_density_dbw_mhz": 32, "atpc_range_db": 8}
    write("omni.csv", 1, **OMNI_SITE)
    for name, count in (("rx.csv", 500), ("many.csv", 10_000)):
        write(name, count, frequency_ghz=28.85, receiver="sub-a")
    write("tx.csv", 300, **level)
    write("few.csv", 20, **level)


_ZONES = f"--terminal leosat-1 --dem {sudetes()} -o z.gpkg"
_WORK = {
    "One zone out to 50 km, as a whole command": f"zones omni.csv --max-distance 50 {_ZONES}",
    "500 dishes": f"zones rx.csv {_ZONES}",
    "300 checks": f"check tx.csv --dem {sudetes()}",
    "A report of 20 checks": f"check few.csv --dem {sudetes()} --report r.html",
    # The zones are cut short only to fill the output quickly.
    "An update of 10,000 unchanged sites": f"zones many.csv --max-distance 0.3 {_ZONES} --update",
}


def timed_s(command: Path, words: Sequence[str], folder: Path) -> float:
    if "--update" not in words:
        (folder / "z.gpkg").unlink(missing_ok=True)
    return measured([command, *words], cwd=folder).time_s


def compiling_s(command: Path, folder: Path) -> float:
    """What the first demo takes more than the second."""
    with tempfile.TemporaryDirectory() as cache:
        own = os.environ | {"GEOITU_CACHE": cache}
        first_s, second_s = (measured([command, "demo"], cwd=folder, env=own).time_s for _ in range(2))
    return first_s - second_s


def compare(name: str, works: Sequence[Callable[[], float]], turns: int) -> None:
    pairs = [[work() for work in works[::step]][::step] for step in islice(cycle((1, -1)), turns)]
    ratios, (then_s, now_s) = (
        [then_s / now_s for then_s, now_s in pairs],
        map(statistics.median, zip(*pairs, strict=True)),
    )
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"| {name} | {then_s:.2f} s | {now_s:.2f} s | {statistics.median(ratios):.2f} | {spread} |", flush=True)


def main(commit: str = RELEASE, turns: str = "3") -> None:
    commands = installed(commit, released(commit)), installed("tree", ROOT)
    print(f"| Work | {commit} | Now | Times faster, median | Range |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        sides = list(zip(commands, map(Path, (first, second)), strict=True))
        for command, folder in sides:
            write_inputs(folder)
            measured([command, "demo"], cwd=folder)  # compiles
        for name, text in _WORK.items():
            works = [partial(timed_s, command, text.split(), folder) for command, folder in sides]
            for work, (_, folder) in zip(works, sides, strict=True) if "--update" in text else ():
                (folder / "z.gpkg").unlink(missing_ok=True)
                work()
            compare(name, works, int(turns))
        compare("What compiling adds to the demo", [partial(compiling_s, *side) for side in sides], int(turns))


if __name__ == "__main__":
    main(*sys.argv[1:])
