"""A layer that the engine writes, as an algorithm's output."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingLayerPostProcessorInterface, QgsProviderRegistry, QgsVectorFileWriter, QgsVectorLayer

from ..common.layers import apply_style
from .base import GeoituAlgorithm, Job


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


def run_into_layer(algorithm: GeoituAlgorithm, job: Job, arguments: list[str], name: str) -> dict[str, Any]:
    """The engine writes its own formats directly, so that they keep the record of the run."""
    path = algorithm.parameterAsOutputLayer(job.parameters, "OUTPUT", job.context)
    ending = Path(path).suffix.lower()
    written = path if ending in (".gpkg", ".geojson", ".tif") else str(job.folder / "result.gpkg")
    job.run([*arguments, f"--output={written}", "--overwrite"])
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
