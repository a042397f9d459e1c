"""The working tree against a release, timed by turns since a machine drifts: python against_release.py [COMMIT [TURNS]]

Both are installed without extras, in environments of their own under `.venv-bench`.
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from _common import LAT, LON, OMNI_SITE, ROOT, measured, sudetes

RELEASE = "55cb20c"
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
    def write(name: str, rows: list[dict[str, object]]) -> None:
        lines = [rows[0].keys(), *(row.values() for row in rows)]
        (folder / name).write_text("\n".join(",".join(map(str, line)) for line in lines))

    places = [
        {"id": i, "lon": 15.8 + i % 20 / 15, "lat": 50.6 + i // 20 / 20, "antenna_height_m": 25} for i in range(200)
    ]
    links = [place | {"azimuth_deg": 37 * i % 360, "elevation_deg": 0} for i, place in enumerate(places)]
    write("omni.csv", [OMNI_SITE | {"elevation_deg": 0}])
    write("rx.csv", [link | {"frequency_ghz": 28.85, "receiver": "sub-a"} for link in links])
    level = {"frequency_ghz": 26, "gain_dbi": 42, "eirp_density_dbw_mhz": 36, "atpc_range_db": 0}
    write("tx.csv", [link | level for link in links])
    stations = [place | {"lat": place["lat"] + 0.01, "frequency_ghz": 28.85} for place in places]
    write("stations.csv", stations)


# In the same air, whatever each version assumes of it
_ZONES = "--terminal leosat-1 --gas-db-km 0.09 -o z.gpkg"
_WORK = {
    "--help": "--help",
    "One zone out to 50 km": f"zones omni.csv --max-distance 50 {_ZONES}",
    "The same, aimed at a satellite": f"zones omni.csv --max-distance 50 --satellite 13 {_ZONES}",
    "200 zones": f"zones rx.csv {_ZONES}",
    "200 stations against 200 receivers": "screen stations.csv --sites rx.csv --terminal leosat-1",
    "200 checks": "check tx.csv",
    "A horizon": f"horizon --lat {LAT} --lon {LON} --height 30",
    "A tile of visibility": "visibility --satellite 13 --height 5 --frequency 28 --bounds 16,50,17,51 -o v.tif",
}


def timed_s(command: list[object], folder: Path) -> float:
    for output in ("z.gpkg", "v.tif"):  # a release refuses a later one's format
        (folder / output).unlink(missing_ok=True)
    return measured(command, cwd=folder).time_s


def main(commit: str = RELEASE, turns: str = "5") -> None:
    commands = installed(commit, released(commit)), installed("tree", ROOT)
    print(f"| Work | {commit} | Now | Ratio, median | Range |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(Path(folder))
        for name, text in _WORK.items():
            words = [*text.split(), *([] if text == "--help" else ["--dem", sudetes()])]
            pairs = []
            for turn in range(int(turns) + 1):
                step = -1 if turn % 2 else 1  # who goes first changes too
                pairs.append([timed_s([command, *words], Path(folder)) for command in commands[::step]][::step])
            del pairs[0]  # it compiled
            ratios = [now_s / then_s for then_s, now_s in pairs]
            then_s, now_s = map(statistics.median, zip(*pairs, strict=True))
            print(
                f"| {name} | {then_s:.2f} s | {now_s:.2f} s | {statistics.median(ratios):.2f}"
                f" | {min(ratios):.2f} to {max(ratios):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
