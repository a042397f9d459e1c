"""Build the zip for QGIS's "Install from ZIP": python tools/build_plugin.py FOLDER"""

import json
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
NAME = "geoitu_qgis"
ENGINE = ("geoitu", "sample_data", "pyproject.toml", "README.md", "LICENSE")


def files_under(path: Path) -> Iterator[Path]:
    for file in [path] if path.is_file() else sorted(path.rglob("*")):
        parts = file.relative_to(ROOT).parts
        if (
            file.is_file()
            and not file.name.endswith(".aux.xml")
            and not any(part in ("__pycache__", "tests") or part.startswith(".") for part in parts)
        ):
            yield file


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    catalogue = subprocess.check_output([sys.executable, "-m", "geoitu.cli.catalogue"], cwd=ROOT)
    version = json.loads(catalogue)["version"]
    target = folder / f"{NAME}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.write(ROOT / "LICENSE", f"{NAME}/LICENSE")
        archive.writestr(f"{NAME}/catalogue.json", catalogue)
        for file in files_under(ROOT / "qgis_plugin"):
            name = f"{NAME}/{file.relative_to(ROOT / 'qgis_plugin').as_posix()}"
            if file.name == "metadata.txt":
                archive.writestr(name, file.read_text("utf-8").replace("@VERSION@", version))
            else:
                archive.write(file, name)
        for file in (file for part in ENGINE for file in files_under(ROOT / part)):
            archive.write(file, f"{NAME}/engine_source/{file.relative_to(ROOT).as_posix()}")
    return target


if __name__ == "__main__":
    print(build(Path(sys.argv[1])))
