"""A data frame as the sites of one role."""

from typing import TYPE_CHECKING

from geoitu.inputs.kinds import check_table_source
from geoitu.inputs.registers.sites import read_register
from geoitu.options.shared import RegisterOptions
from geoitu.stations.roles import Kind, Role

if TYPE_CHECKING:
    from pandas import DataFrame


def sites_of(frame: "DataFrame", role: Role[Kind], source: str = "sites") -> list[Kind]:
    """The validated sites that have this role, or a refusal that lists all faults."""
    check_table_source(frame, f"`{source}`")
    return role.among(read_register(frame, role, RegisterOptions()).sites)
