import os
import subprocess
import sys

from tests import skips
from tests.support import ROOT


def test_a_run_without_outside_files_ends_with_their_source(tmp_path):
    environment = os.environ | {"CI": "", "GEOITU_TEST_DATA": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "tests/itu/test_p452.py", "-k", "595"]
    ran = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True)
    source, advice, total = list(filter(None, ran.stdout.splitlines()))[-3:]
    assert source.split()[0] == "1" and "eeveetza/Py452" in source
    assert "GEOITU_TEST_DATA" in advice and "1 skipped" in total


def test_a_missing_program_is_counted_under_its_packages():
    reason = "Chromium is not installed (Debian: chromium)"
    assert skips.summary([f"Skipped: {reason}"] * 2) == [f"   2  {reason}"]
