"""geoitu demo"""

import shlex
import shutil
from contextlib import chdir
from pathlib import Path
from typing import Annotated

import typer

from geoitu.cli import _console
from geoitu.io.files import make_folder, replacing

_INPUTS = {
    "jacksboro.tif": "the terrain",
    "jacksboro-links.csv": "receivers, made up",
    "jacksboro-transmitters.csv": "transmitters, made up",
    "jacksboro-stations.csv": "earth stations to screen, made up",
    "scenarios": "the Recommendations' own studies",
}
_STEPS = (
    "zones jacksboro-links.csv --dem jacksboro.tif --terminal leosat-1 --bands 10,20"
    " -o demo-zones.gpkg --overwrite --plot demo-zones.png",
    "clearance --dem jacksboro.tif --lat 36.6010 --lon -84.1850 --height 15 --frequency 28 --satellite -160"
    " --plot demo-clearance.png",
    "check jacksboro-transmitters.csv --dem jacksboro.tif --report demo-check.html",
)
_RESULTS = {
    "demo-zones.gpkg": "the zones, for QGIS",
    "demo-zones.png": "their map",
    "demo-clearance.png": "a ray toward a low satellite",
    "demo-check.html": "the report of the check",
}


def demo(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="[FOLDER]", help="Made if need be.")] = Path("geoitu-demo"),
) -> None:
    """Run the commands on sample terrain and a made-up register."""
    from geoitu._paths import sample_data_folder

    make_folder(folder)
    for name in _INPUTS:
        source = sample_data_folder() / name
        for file in source.iterdir() if source.is_dir() else [source]:
            copy = folder / file.relative_to(sample_data_folder())
            if not copy.exists():  # a user may have edited it
                make_folder(copy.parent)
                with replacing(copy) as scratch:
                    shutil.copyfile(file, scratch)
    with chdir(folder):
        for step in _STEPS:
            _console.write(f"$ geoitu {step}")
            if status := context.find_root().command.main(shlex.split(step), "geoitu", standalone_mode=False):
                raise typer.Exit(status)
            _console.write("")
    files = [(str(folder.resolve() / name), what) for name, what in (_RESULTS | _INPUTS).items()]
    _console.write_table({"File": "", "Holds": ""}, files)
