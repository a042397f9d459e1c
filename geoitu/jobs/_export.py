"""The job `export`."""

from dataclasses import dataclass

from geoitu.documents.styling import STYLING
from geoitu.jobs._results import Result, store_of
from geoitu.licensing.export import copy_layers
from geoitu.options.files import ExportRequest
from geoitu.options.record import takes


@dataclass(frozen=True, repr=False)
class ExportResult(Result):
    """How many rows were written to each layer."""

    rows_written: dict[str, int]


@takes(ExportRequest)
def export(request: ExportRequest) -> ExportResult:
    """Copy results to PostGIS, or convert them to another format."""
    return ExportResult(copy_layers(store_of(request.source), request, STYLING))
