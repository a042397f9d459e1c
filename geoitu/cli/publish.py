"""geoitu publish"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.jobs import PublishResult

HELP = """Dissolve zones by channel, without the receivers' ids, into a layer or a web map."""


def show(result: "PublishResult") -> None:
    if result.channels:
        _console.write_table(
            {"Channel": "", "Terminal": "", "Status": "", "Receivers": ",d", "Area (km²)": ",.2f"},
            [(row.name, row.terminal, row.status, row.receivers, row.area_km2) for row in result.channels],
        )
    if result.channels and result.without_zones:
        _console.write("")
    if result.without_zones:
        _console.write_table(
            {"Channel with no zone": "", "Terminal": "", "Receivers": ",d"},
            [(row.name, row.terminal, row.receivers) for row in result.without_zones],
        )
    if result.output:
        _console.write(f"Written to {result.output}")
