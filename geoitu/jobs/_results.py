"""What the results of all jobs can do: show themselves, give and write their layers, and draw their picture."""

import os
from dataclasses import fields
from typing import TYPE_CHECKING, Any, Self

from geoitu.errors import InputError
from geoitu.jobs import _display
from geoitu.options.option import Location, is_location

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from geoitu.jobs._outputs import Product
    from geoitu.stores.layers import Store


class Result:
    """A base for frozen dataclasses that are declared with `repr=False`."""

    def __repr__(self) -> str:
        return _display.as_line(self)

    def _repr_html_(self) -> str:
        return _display.as_html(self)

    def _holding(self, **private: Any) -> Self:
        """Give the result what its methods need. Those are not fields, so `dataclasses.asdict` leaves them out."""
        vars(self).update(private)
        return self


class LayeredResult(Result):
    """Of a command that writes layers."""

    _product: "Product"

    def _layers(self) -> "Product":
        if "_product" not in vars(self):
            raise InputError("this result holds no layers, since nothing was computed for it")
        return self._product

    def to_frame(self, layer: str | None = None) -> "GeoDataFrame":
        """A layer as `output` would hold it, in EPSG:4326. By default, the command's first.

        `rejected` and `runs` have no shapes, and come as a plain DataFrame.
        """
        return self._layers().frame(layer)

    def to_file(self, path: Location, *, overwrite: bool = False, update: bool = False) -> None:
        """Write what `output` would have, to a file or a `postgresql://` URL, without computing it again."""
        if not is_location(path):
            raise InputError(f"`to_file` takes the name of a file or a postgresql:// URL, not a {type(path).__name__}")
        self._layers().save(os.fspath(path), overwrite=overwrite, update=update)


class DrawnResult(Result):
    """Of a command that has `plot`."""

    # The notice that the terrain's licence asks for on a picture
    _credit: str | None = None

    def _draw(self, ax: "Axes | None") -> "Figure":
        raise NotImplementedError

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the command's picture on matplotlib's `ax`, or on a new figure. Returns the figure."""
        from geoitu.documents.plots.figure import add_credit

        figure = self._draw(ax)
        if self._credit:
            add_credit(figure, self._credit, make_room=ax is None)
        return figure

    def _save_plot(self, path: Location | None) -> None:
        if path:
            from geoitu.documents.plots.figure import save

            save(self.plot(), path)


def store_of(source: object) -> "Store":
    """The stored results that a path, a URL or a job's result stands for."""
    from geoitu.stores.opening import open_source

    if is_location(source):
        return open_source(os.fspath(source))
    if isinstance(source, LayeredResult):
        return source._layers().store()
    raise InputError(
        "`source` takes the name of a file, a postgresql:// URL or the result of a job such as `jobs.zones`,"
        f" not a {type(source).__name__}"
    )


def field_values(record: Any, **changes: Any) -> dict[str, Any]:
    """The fields of a study's dataclass, from which to make the job's result that extends it."""
    return {field.name: getattr(record, field.name) for field in fields(record)} | changes
