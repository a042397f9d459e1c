"""A layer that the engine writes, as an algorithm's output."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterProviderConnection,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorDestination,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..common.database import connection_uri, database_url
from ..common.layers import apply_style, refuse_own_sites
from .base import GeoituAlgorithm, Job
from .parameters import advanced


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply_style(layer, self._name)
        _STYLERS.remove(self)


# Kept alive here until QGIS has called them
_STYLERS: list[_Styler] = []


def _load_styled(job: Job, path: str, source: str, name: str) -> None:
    to_load = job.context.layersToLoadOnCompletion()
    if path in to_load:
        to_load[source] = to_load.pop(path)
        job.context.setLayersToLoadOnCompletion(to_load)
        _STYLERS.append(_Styler(name))
        job.context.layerToLoadOnCompletionDetails(source).setPostProcessor(_STYLERS[-1])


def add_destination(algorithm: GeoituAlgorithm, label: str, kind: Any) -> None:
    """A file, or a schema of a PostGIS connection."""
    algorithm.addParameter(
        QgsProcessingParameterProviderConnection("CONNECTION", "Write to PostGIS instead", "postgres", optional=True)
    )
    algorithm.addParameter(QgsProcessingParameterString("SCHEMA", "Its schema", "public", optional=True))
    algorithm.addParameter(
        advanced(QgsProcessingParameterBoolean("OVERWRITE", "Replace all rows of the output's layer", False))
    )
    algorithm.addParameter(QgsProcessingParameterVectorDestination("OUTPUT", label, kind))


def _mode(algorithm: GeoituAlgorithm, job: Job, arguments: list[str], is_database: bool) -> list[str]:
    """A file gets this run's sites, and keeps other terminals' zones. A database loses no row unasked."""
    if algorithm.parameterAsBoolean(job.parameters, "OVERWRITE", job.context):
        return ["--overwrite"]
    if "--update" in arguments:
        return []
    if "update" in algorithm.engine_options:
        return (
            ["--update"] if is_database else ["--update", "--prune"] if algorithm.name() == "zones" else ["--overwrite"]
        )
    return [] if is_database else ["--overwrite"]


def run_into_layer(algorithm: GeoituAlgorithm, job: Job, arguments: list[str], name: str) -> dict[str, Any]:
    """The engine writes its own formats directly, so that they keep the record of the run."""
    path = algorithm.parameterAsOutputLayer(job.parameters, "OUTPUT", job.context)
    if connection := job.parameters.get("CONNECTION"):
        schema = algorithm.parameterAsString(job.parameters, "SCHEMA", job.context) or "public"
        job.run([*arguments, f"--output={database_url(connection, schema)}", *_mode(algorithm, job, arguments, True)])
        (uri := connection_uri(connection)).setDataSource(schema, name, "geom")
        _load_styled(job, path, source := f"postgres://{uri.uri(False)}", name)
        return {"OUTPUT": source}
    sites = job.parameters.get("SITES")
    sites = sites.source.staticValue() if isinstance(sites, QgsProcessingFeatureSourceDefinition) else sites
    if sites and (layer := algorithm.parameterAsVectorLayer({"SITES": sites}, "SITES", job.context)) is not None:
        refuse_own_sites(layer, path)
    ending = Path(path).suffix.lower()
    written = path if ending in (".gpkg", ".geojson", ".kmz", ".tif") else str(job.folder / "result.gpkg")
    job.run([*arguments, f"--output={written}", *_mode(algorithm, job, arguments, False)])
    if written != path:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = QgsVectorFileWriter.driverForExtension(ending), "UTF-8"
        layer = QgsVectorLayer(f"{written}|layername={name}", name, "ogr")
        error, text, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, path, job.context.transformContext(), options
        )
        if error:
            raise ValueError(f"{path} could not be written: {text}")
    source = path
    if ending == ".gpkg" and QgsProviderRegistry.instance().querySublayers(path)[0].name() != name:
        source = f"{path}|layername={name}"  # the file held other layers already
    _load_styled(job, path, source, name)
    return {"OUTPUT": source}
