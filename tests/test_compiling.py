import os
import shutil
import subprocess
import sys
import time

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


def test_kernels_that_nothing_has_used_for_a_month_are_cleared(tmp_path):
    ages_days = {"a" * 16: (40, 40), "b" * 16: (20, 40), "c" * 16: (40, 20), "not-ours": (40, 40)}
    for name, ages in ages_days.items():
        (kernel := tmp_path / "kernels" / name / "sweep.nbc").parent.mkdir(parents=True)
        kernel.touch()
        for path, days in zip((kernel.parent, kernel), ages, strict=True):
            os.utime(path, (time.time() - 86_400 * days,) * 2)
    environment = os.environ | {"GEOITU_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", "import geoitu.propagation.sweep"], check=True, env=environment)
    assert [(tmp_path / "kernels" / name).exists() for name in ages_days] == [False, True, True, True]
