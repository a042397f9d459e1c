"""Scenario files."""

import os
from pathlib import Path

from geoitu.io.text import read_toml
from geoitu.studies.heo import HeoScenario


def read_heo_scenario(path: str | os.PathLike[str]) -> HeoScenario:
    """Read an S.1673 scenario. An unknown key is refused by name."""
    return HeoScenario.checked(read_toml(Path(path)), str(path))
