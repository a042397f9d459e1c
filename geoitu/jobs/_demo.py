"""The job `demo`."""

import shutil
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoitu._paths import sample_data_folder
from geoitu.jobs._check import check
from geoitu.jobs._clearance import clearance
from geoitu.jobs._coordinate import coordinate
from geoitu.jobs._results import Result
from geoitu.jobs._zones import zones
from geoitu.options.files import DemoRequest
from geoitu.options.record import takes
from geoitu.stores.files import make_folder, replacing

# The sample files and folders that are copied, and what each contains
_INPUTS = {
    "jacksboro.tif": "the terrain",
    "jacksboro-links.csv": "receivers, made up",
    "jacksboro-transmitters.csv": "transmitters, made up",
    "jacksboro-stations.csv": "earth stations to screen, made up",
    "jacksboro-gateway.csv": "an earth station to coordinate, made up",
    "scenarios": "the Recommendations' own studies",
}
_DEM = {"dem": "jacksboro.tif"}
# The jobs, in the order in which they run, with their keywords
_STEPS: dict[Callable[..., Any], dict[str, Any]] = {
    zones: {
        "sites": "jacksboro-links.csv",
        **_DEM,
        "terminal": "leosat-1",
        "bands_db": (10, 20),
        "output": "demo-zones.gpkg",
        "overwrite": True,
        "plot": "demo-zones.png",
    },
    clearance: {
        **_DEM,
        "lat": 36.601,
        "lon": -84.185,
        "height_m": 15,
        "frequency_ghz": 28,
        "satellite_lon_deg": -160,
        "plot": "demo-clearance.png",
    },
    check: {"sites": "jacksboro-transmitters.csv", **_DEM, "report": "demo-check.html"},
    # These paths are short, so the quicker model serves.
    coordinate: {"stations": "jacksboro-gateway.csv", "sites": "jacksboro-links.csv", **_DEM, "model": "sf1719"},
}
_RESULTS = {
    "demo-zones.gpkg": "the zones, for QGIS",
    "demo-zones.png": "their map",
    "demo-clearance.png": "a ray toward a low satellite",
    "demo-check.html": "the report of the check",
}


@dataclass(frozen=True, repr=False)
class DemoResult(Result):
    """`files` describes each file that the demo copied or wrote, by its path."""

    files: dict[str, str]


def _copy_samples(folder: Path) -> None:
    """Copy the sample inputs to a folder. A file that is there already stays, since a user may have edited it."""
    samples = sample_data_folder()
    for name in _INPUTS:
        source = samples / name
        files = source.iterdir() if source.is_dir() else [source]
        for file in files:
            copy = folder / file.relative_to(samples)
            if not copy.exists():
                make_folder(copy.parent)
                with replacing(copy) as scratch:
                    shutil.copyfile(file, scratch)


@takes(DemoRequest)
def demo(request: DemoRequest) -> DemoResult:
    """Copy the sample terrain and made-up registers to a folder, and run four jobs on them there.

    Parameters
    ----------
    on_step
        Called before each job with its name and keywords. What it returns is called with the job's result.
    """
    folder = Path(request.folder)
    make_folder(folder)
    _copy_samples(folder)
    with chdir(folder):
        for job, keywords in _STEPS.items():
            on_result = request.on_step(job.__name__, keywords) if request.on_step else None
            result = job(**keywords, progress=request.progress)
            if on_result:
                on_result(result)
    return DemoResult({str(folder.resolve() / name): what for name, what in (_RESULTS | _INPUTS).items()})
