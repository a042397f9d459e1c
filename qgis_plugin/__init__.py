"""The geoitu plugin for QGIS. It holds no radio maths: the engine runs in a subprocess."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import GeoituPlugin

    return GeoituPlugin(iface)
