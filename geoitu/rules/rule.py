"""What a rule is given, and what it answers. Limits are e.i.r.p. densities."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Emission(NamedTuple):
    """What decides which limits bind a transmitter."""

    frequency_ghz: float
    occupied_mhz: float
    system: str
    gain_dbi: float | None
    atpc_range_db: float

    def is_in(self, band_ghz: tuple[float, float]) -> bool:
        """A channel is in a band if any part of it is."""
        half_ghz = max(self.occupied_mhz / 2000 - 1e-9, 0.0)
        return band_ghz[0] - half_ghz <= self.frequency_ghz <= band_ghz[1] + half_ghz


class Positions(NamedTuple):
    """The longitudes of protected satellites, and the edition that lists them."""

    edition: str
    longitudes_deg: Sequence[float]


class Clause(NamedTuple):
    """`raised_db` is what power control adds to the clear-sky level that is held against the limit."""

    name: str
    limit_dbw_mhz: float
    raised_db: float = 0.0
    # For a site that fails by it
    advice: str | None = None


class Credits(NamedTuple):
    """The clauses that let a limit rise by what gas and an obstacle take."""

    gas_clause: str
    diffraction_clause: str


class Limits(NamedTuple):
    """What binds one transmitter. `reason` says why nothing does, where nothing does."""

    recommendation: str | None
    reason: str | None = None
    # Toward each listed position, toward the whole geostationary arc, and along the beam
    positions: Clause | None = None
    arc: Clause | None = None
    axis: Clause | None = None
    # Toward the positions. Without them, only terrain that hides a position earns its loss, by `hiding_clause`.
    credits: Credits | None = None
    hiding_clause: str | None = None
    # What the rule asks that a register does not hold
    conditions: tuple[str, ...] = ()


class Rule(NamedTuple):
    """`limits_for` gives None outside the rule's bands."""

    name: str
    limits_for: Callable[[Emission], Limits | None]
    positions: Positions
