"""A layer of sites as rows for the engine, whatever its coordinate system and its fields' names."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from ..common.layers import plain_value, write_rows
from .base import GeoituAlgorithm, Job, advanced

BASIC = ("id", "antenna_height_m", "frequency_ghz", "ground_elevation_m")
FAR_END = ("far_lat", "far_lon", "far_antenna_height_m")
ANTENNA = ("role", "pattern", "gain_dbi", "beamwidth_deg", "azimuth_deg", *FAR_END, "bandwidth_mhz")


def wgs84() -> Any:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def _field_parameter(source: str, column: str) -> str:
    return f"{'FIELD' if source == 'SITES' else source}_{column.upper()}"


def add_sites(algorithm: GeoituAlgorithm, columns: tuple[str, ...], name: str = "SITES", label: str = "Sites") -> None:
    algorithm.addParameter(QgsProcessingParameterFeatureSource(name, label, [QgsProcessing.SourceType.TypeVectorPoint]))
    for column in columns:
        text = f"{label}: field for {column}, if named otherwise"
        algorithm.addParameter(
            advanced(QgsProcessingParameterField(_field_parameter(name, column), text, None, name, optional=True))
        )


def site_rows(algorithm: GeoituAlgorithm, job: Job, name: str = "SITES") -> list[dict[str, Any]]:
    """Unsaved edits and a selection are honoured. The position is the geometry's, never a field's."""
    source = algorithm.parameterAsSource(job.parameters, name, job.context)
    if source is None:
        raise QgsProcessingException(algorithm.invalidSourceError(job.parameters, name))
    if not source.sourceCrs().isValid():
        raise ValueError(f"The layer {source.sourceName()} has no coordinate system. Set one in its properties.")
    prefix, fields, chosen = _field_parameter(name, ""), source.fields().names(), {}
    for parameter in (p.name() for p in algorithm.parameterDefinitions() if p.name().startswith(prefix)):
        if field := algorithm.parameterAsString(job.parameters, parameter, job.context):
            if field not in fields:
                raise ValueError(f"The layer {source.sourceName()} has no field {field}.")
            chosen[parameter[len(prefix) :].lower()] = field

    rows = []
    for feature in source.getFeatures(QgsFeatureRequest().setDestinationCrs(wgs84(), job.context.transformContext())):
        values = dict(zip(fields, map(plain_value, feature.attributes())))
        row = {column: values[field] for column, field in chosen.items()}
        points = list(feature.geometry().vertices())
        row["lon"], row["lat"] = (points[0].x(), points[0].y()) if len(points) == 1 else (None, None)
        row.update({f: value for f, value in values.items() if f.lower() not in row and f not in chosen.values()})
        if not any(column.lower() == "id" for column in row):
            row["id"] = feature.id()
        rows.append(row)
    if not rows:
        raise ValueError(f"The layer {source.sourceName()} has no features, or none is selected.")
    return rows


def write_register(algorithm: GeoituAlgorithm, job: Job, name: str = "SITES") -> str:
    path = job.folder / f"{name.lower()}.csv"
    write_rows(path, site_rows(algorithm, job, name))
    return str(path)
