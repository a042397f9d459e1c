"""The regulators whose files are understood: one for each TOML file in the folder of layouts."""

from pathlib import Path

LAYOUTS_FOLDER = Path(__file__).parents[1] / "inputs" / "registers" / "layouts"
FORMATS = tuple(sorted(path.stem for path in LAYOUTS_FOLDER.glob("*.toml")))
