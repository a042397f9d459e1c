"""A layer of sites as rows for the engine, whatever its coordinate system and its fields' names."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
)

from ..common.layers import WGS84
from ..common.mapping import write_mapping
from ..common.rows import feature_rows, write_rows
from .base import GeoituAlgorithm, Job
from .parameters import advanced

BASIC = ("id", "antenna_height_m", "frequency_ghz", "ground_elevation_m")
FAR_END = ("far_lat", "far_lon", "far_antenna_height_m")
ANTENNA = ("role", "pattern", "gain_dbi", "beamwidth_deg", "azimuth_deg", *FAR_END, "bandwidth_mhz")
RECEIVER = (*BASIC, "receiver", *ANTENNA, "elevation_deg", "max_interference_dbw", "noise_figure_db")
STATION = (*BASIC, "terminal", "power_dbw", "bandwidth_mhz", "gain_dbi", "satellite_lon_deg")


def _field_parameter(source: str, column: str) -> str:
    return f"{'FIELD' if source == 'SITES' else source}_{column.upper()}"


def add_sites(
    algorithm: GeoituAlgorithm,
    columns: tuple[str, ...],
    name: str = "SITES",
    label: str = "Sites",
    *,
    or_file: bool = False,
) -> None:
    points = [QgsProcessing.SourceType.TypeVectorPoint]
    algorithm.addParameter(QgsProcessingParameterFeatureSource(name, label, points, optional=or_file))
    if or_file:
        algorithm.addParameter(
            QgsProcessingParameterFile(f"{name}_FILE", f"Or {label.lower()} in a file", optional=True)
        )
    for column in columns:
        text = f"{label}: field for {column}, if named otherwise"
        algorithm.addParameter(
            advanced(QgsProcessingParameterField(_field_parameter(name, column), text, None, name, optional=True))
        )


def site_rows(algorithm: GeoituAlgorithm, job: Job, name: str = "SITES") -> tuple[list[dict[str, Any]], dict[str, str]]:
    """With the field that was chosen for each column. Unsaved edits and a selection are honoured."""
    source = algorithm.parameterAsSource(job.parameters, name, job.context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(job.parameters, name))
    if not source.sourceCrs().isValid():
        raise ValueError(f"The layer {source.sourceName()} has no coordinate system. Set one in its properties.")
    prefix, fields, chosen = _field_parameter(name, ""), source.fields().names(), {}
    for parameter in algorithm.parameterDefinitions():
        is_chooser = parameter.type() == "field" and parameter.name().startswith(prefix)
        if is_chooser and (field := algorithm.parameterAsString(job.parameters, parameter.name(), job.context)):
            if field not in fields:
                raise ValueError(f"The layer {source.sourceName()} has no field {field}.")
            chosen[parameter.name()[len(prefix) :].lower()] = field
    request = QgsFeatureRequest().setDestinationCrs(WGS84, job.context.transformContext())
    if not (rows := feature_rows(source.getFeatures(request), fields)):
        raise ValueError(f"The layer {source.sourceName()} has no features, or none is selected.")
    return rows, {column: field for column, field in chosen.items() if field in rows[0]}


def written(job: Job, name: str, rows: list[dict[str, Any]], chosen: dict[str, str], flag: str) -> list[str]:
    """The file, and the option that maps it. A chosen field keeps its name, so that the engine sees its unit."""
    path = write_rows(job.folder / f"{name.lower()}", rows)
    mapping = write_mapping(path.with_suffix(".toml"), {column: (field, "") for column, field in chosen.items()})
    return [str(path), *([f"{flag}={mapping}"] if chosen else [])]


def register_of(algorithm: GeoituAlgorithm, job: Job, name: str = "SITES", flag: str = "--mapping") -> list[str]:
    if job.parameters.get(f"{name}_FILE"):
        return [algorithm.parameterAsFile(job.parameters, f"{name}_FILE", job.context)]
    return written(job, name, *site_rows(algorithm, job, name), flag)
