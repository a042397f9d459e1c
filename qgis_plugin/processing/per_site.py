"""Algorithms that ask the engine about one site at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, ClassVar

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..common.layers import WGS84
from ..common.rows import place_names
from ..common.understood import table_of
from ..engine.client import EngineError, EngineMissingError
from .base import GeoituAlgorithm, Job
from .sites import site_rows, written


class PerSiteAlgorithm(GeoituAlgorithm):
    section = "One site at a time"
    own_flags: tuple[str, ...] = ("--lat", "--lon", "--height", "--ground-elevation", "--frequency", "--gain", "--plot")
    own_flags += ("--far-lat", "--far-lon", "--far-height")
    # The engine's flag for each column of a site
    site_flags: ClassVar[dict[str, str]] = {"antenna_height_m": "--height", "ground_elevation_m": "--ground-elevation"}
    # The result's fields after site_id, as "name:type"
    result_fields: tuple[str, ...] = ()

    def add_outputs(self) -> None:
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", self.title, points))

    def _understood(self, job: Job, columns: list[str]) -> list[dict[str, Any]]:
        """Each site's values in the engine's units, or its `error`."""
        given, chosen = site_rows(self, job)
        lon, lat = place_names(given[0])
        fields = {**{name.lower(): name for name in given[0]}, "lon": lon, "lat": lat, **chosen}
        line = ["inspect", *written(job, "SITES", given, chosen, "--mapping")]
        readings = job.engine.run(line, is_cancelled=job.feedback.isCanceled).data
        fields.update({own["read_as"]: own["header"] for own in readings["columns"] if own["header"] in given[0]})
        # Only these, since a fault in any other must not cost the site its answer
        mapped = {column: fields[column] for column in columns if column in fields}
        cells = [{**{field: row[field] for field in mapped.values()}, "id": place} for place, row in enumerate(given)]
        more = [] if "frequency_ghz" in columns else ["--set=frequency_ghz=1"]
        output = job.folder / "understood.gpkg"
        job.run(
            ["inspect", *written(job, "SITES", cells, mapped, "--mapping"), *more, "-o", str(output)],
            show_progress=False,
        )
        rows = [{"id": row[fields["id"]], "lon": row[lon], "lat": row[lat]} for row in given]
        for site in table_of(output, "sites"):
            rows[int(site["id"])].update({column: site[column] for column in mapped})
        for fault in table_of(output, "rejected"):
            rows[int(fault["site_id"])]["error"] = f"{fault['column']} {fault['cause']}"
        return rows

    def flags_for(self, job: Job) -> dict[str, str]:
        return self.site_flags

    def points(self, site: Any, answer: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
        """Each point of the result, and its values."""
        yield site, answer

    def compute(self, job: Job) -> dict[str, Any]:
        layout = "&".join(f"field={field}" for field in ("site_id:string", *self.result_fields, "error:string"))
        fields = QgsVectorLayer(f"None?{layout}", "", "memory").fields()
        sink, destination = self.parameterAsSink(
            job.parameters, "OUTPUT", job.context, fields, QgsWkbTypes.Type.Point, WGS84
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(job.parameters, "OUTPUT"))
        flags = {"lon": "--lon", "lat": "--lat", **self.flags_for(job)}
        options, rows, errors = self.options(job), self._understood(job, list(flags)), []
        for done, row in enumerate(rows, 1):
            site = None if row["lon"] is None else QgsPointXY(row["lon"], row["lat"])
            own = [f"{flag}={row[column]}" for column, flag in flags.items() if row.get(column) is not None]
            try:
                if "error" in row:
                    raise EngineError(row["error"])
                points = list(self.points(site, job.run([self.name(), *own, *options], show_progress=False)))
            except EngineMissingError:
                raise
            except EngineError as error:
                # The site stays in the result, so that it cannot pass for one with nothing to report.
                errors.append(f"Site {row['id']}: {error}")
                job.feedback.reportError(errors[-1])
                points = [(site, {"error": str(error)})]
            for point, values in points:
                feature = QgsFeature(fields)
                feature.setGeometry(QgsGeometry() if point is None else QgsGeometry.fromPointXY(point))
                feature.setAttributes([str(row["id"]), *map(values.get, fields.names()[1:])])
                sink.addFeature(feature)
            job.feedback.setProgress(100 * done / len(rows))
        if len(errors) == len(rows):
            raise EngineError(errors[0])
        return {"OUTPUT": destination}
