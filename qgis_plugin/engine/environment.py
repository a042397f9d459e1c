"""Where the engine lives, and how to start another Python from QGIS."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsSettings

SETTING = "geoitu/environment"
# QGIS sets these for itself. They would send another Python, or its GDAL and PROJ, to QGIS's files.
_QGIS_OWN = {
    *("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "VIRTUAL_ENV", "QGIS_PREFIX_PATH"),
    *("PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"),
    *("PIP_USER", "PIP_TARGET", "PIP_PREFIX"),
}


def own_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "geoitu" / "environment"


def python_in(folder: Path) -> Path | None:
    names = ("bin/python", "Scripts/python.exe", "python.exe")
    return next((folder / name for name in names if (folder / name).is_file()), None)


def chosen_folder() -> str:
    """An existing environment that the user points at, or "" for the plugin's own."""
    return QgsSettings().value(SETTING, "") or os.environ.get("GEOITU_ENVIRONMENT", "")


def engine_python() -> Path | None:
    return python_in(Path(chosen_folder()) if chosen_folder() else own_folder())


def proxy_variables() -> dict[str, str]:
    """QGIS's web proxy, as pip and the terrain download take it."""
    settings = QgsSettings()

    def value(name: str) -> str:
        return str(settings.value(f"proxy/proxy{name}", "") or "")

    if (
        not settings.value("proxy/proxyEnabled", False, bool)
        or not value("Host")
        or not value("Type").startswith("Http")
    ):
        return {}
    login = f"{quote(value('User'), safe='')}:{quote(value('Password'), safe='')}@" if value("User") else ""
    url = f"http://{login}{value('Host')}" + (f":{value('Port')}" if value("Port") else "")
    spared = settings.value("proxy/noProxyUrls", []) or []
    hosts = [urlsplit(own).hostname or own for own in ([spared] if isinstance(spared, str) else spared) if own]
    return {"http_proxy": url, "https_proxy": url, "no_proxy": ",".join(hosts)}


def start(command: list[str], *, keep_home: bool = False, **pipes: Any) -> subprocess.Popen[str]:
    """With `keep_home`, for QGIS's bundled interpreter, which may not find its library without PYTHONHOME."""
    dropped = _QGIS_OWN - {"PYTHONHOME"} if keep_home else _QGIS_OWN
    variables = {name: value for name, value in os.environ.items() if name.upper() not in dropped}
    return subprocess.Popen(
        command,
        env={**variables, **proxy_variables(), "PYTHONUTF8": "1", "PYTHONSAFEPATH": "1"},
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, **pipes},
    )
