"""geoitu export"""

from typing import Annotated

from typer import Argument

from geoitu.cli import _console, _options as shared
from geoitu.cli._options import option, switch


def export(
    source: Annotated[str, Argument(metavar="IN.gpkg", help="Results that geoitu wrote.")],
    target: Annotated[str, Argument(metavar="OUT", help="A postgresql:// URL, or .gpkg, .geojson, .kmz or .csv.")],
    layer: Annotated[
        str | None, option("--layer", "NAME", "Only this layer. By default all, or the first where only one fits.")
    ] = None,
    schema: Annotated[str | None, option("--schema", "NAME", "The database's schema. By default, public.")] = None,
    overwrite: Annotated[bool, switch("--overwrite", "Replace these layers in the output, and keep others.")] = False,
    update: Annotated[bool, switch("--update", "Copy only what is new or changed. A database's default.")] = False,
    as_json: shared.Json = False,
) -> None:
    """Copy results to PostGIS, or convert them to another format."""
    from geoitu.io.output.export import export_layers

    written = export_layers(source, target, layer=layer, schema=schema, overwrite=overwrite, update=update)
    if as_json:
        _console.write_json({"rows_written": written})
    else:
        _console.write_table({"Layer": "", "Rows written": ",d"}, list(written.items()))
