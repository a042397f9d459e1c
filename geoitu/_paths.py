"""Where geoitu keeps things."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent


def cache_folder() -> Path:
    """Holds only what can be made again. GEOITU_CACHE moves it."""
    return Path(os.environ.get("GEOITU_CACHE") or platformdirs.user_cache_dir("geoitu", appauthor=False))


def sample_data_folder() -> Path:
    """Inside the package when installed from a wheel, beside it in a checkout."""
    inside = PACKAGE / "sample_data"
    return inside if inside.is_dir() else PACKAGE.parent / "sample_data"
