import os
import shutil
import subprocess
import sys

from tests.support import ROOT


def test_only_the_first_run_compiles_and_nothing_is_written_to_the_installation(tmp_path):
    package = shutil.copytree(ROOT / "geoitu", tmp_path / "site/geoitu", ignore=shutil.ignore_patterns("__pycache__"))
    before = sorted(package.rglob("*"))
    line = "-B -m geoitu clearance --smooth-earth --lat 50 --lon 10 --height 9 --frequency 28 --satellite 10"
    settings = {"cwd": package.parent, "env": os.environ | {"GEOITU_CACHE": str(tmp_path / "cache")}}
    first, second = (
        subprocess.run([sys.executable, *line.split()], capture_output=True, text=True, check=True, **settings)
        for _ in range(2)
    )
    assert (first.stderr.count("compiling"), second.stderr, second.stdout) == (1, "", first.stdout)
    assert sorted(package.rglob("*")) == before
