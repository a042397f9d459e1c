"""A PostGIS connection of QGIS's, as the engine's URL."""

from __future__ import annotations

import shlex
from urllib.parse import quote, urlencode

from qgis.core import QgsDataSourceUri, QgsProviderRegistry


def connection_uri(name: str) -> QgsDataSourceUri:
    connections = QgsProviderRegistry.instance().providerMetadata("postgres").connections(False)
    if name not in connections:
        raise ValueError("Choose a PostGIS connection. The Data Source Manager makes one.")
    return QgsDataSourceUri(connections[name].uri())


def database_url(name: str, schema: str) -> str:
    """With any password. It goes to the engine down a pipe, and never on a command line."""
    settings = dict(word.split("=", 1) for word in shlex.split(connection_uri(name).connectionInfo(True)))
    return "postgresql://?" + urlencode({**settings, "schema": schema or "public"}, quote_via=quote)
