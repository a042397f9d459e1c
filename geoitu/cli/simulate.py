"""geoitu simulate"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.studies.simulate.results import Distribution, MapResults, TrialResults
    from geoitu.studies.simulate.statistics import Judgement

HELP = """Simulate what many transmitters do together (SF.1719, F.1247, F.1249).

Without --dem, the Earth is smooth.
"""


def _severity(victim: "Distribution") -> tuple[list[float], float]:
    """Ranks victims by how often they exceed the last criterion, then each earlier one, and then by mean level."""
    return [criterion.exceeded_percent for criterion in reversed(victim.criteria)], victim.mean


def _criterion_line(criterion: "Judgement", verdicts: list[str]) -> str:
    """How the worst victim fares against a criterion, with a count of the `verdicts` of all victims of its kind."""
    from geoitu.studies.simulate.statistics import least_trials

    heading = f"{criterion.level_db:g} dB for {criterion.percent:g} %"
    if criterion.verdict == "too_short":
        return f"{heading}: no verdict: the run is too short, and needs {least_trials(criterion.percent):,} trials"
    interval = f"{criterion.low_percent:.3g} to {criterion.high_percent:.3g}"
    tally = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in sorted(set(verdicts)))
    return f"{heading}: over it for {criterion.exceeded_percent:.3g} % ({interval}); {tally}"


def _write_worst(victims: list["Distribution"], quantity: str) -> None:
    """Write the percentiles, criteria and moments of the worst of some victims of one kind."""
    worst = max(victims, key=_severity)
    _console.write("")
    _console.write(f"{worst.id}, the worst of {len(victims)}" if len(victims) > 1 else worst.id)
    _console.write_table(
        {"Time (%)": "g", f"{quantity} (dB)": ".1f", "From": ".1f", "To": ".1f", "": ""},
        [
            (row.percent, row.level_db, row.low_db, row.high_db, "run too short" if row.too_short else "")
            for row in worst.percentiles
        ],
    )
    for index, criterion in enumerate(worst.criteria):
        _console.write(_criterion_line(criterion, [victim.criteria[index].verdict for victim in victims]))
    if worst.predicted_mean is not None:
        _console.write(
            f"Mean {worst.mean:.4g} and variance {worst.variance:.4g} as ratios;"
            f" from cumulants, {worst.predicted_mean:.4g} and {worst.predicted_variance:.4g}"
        )


def _write_trials(results: "TrialResults") -> None:
    kept_out = f", and {results.kept_out:,} kept out of the zones" if results.kept_out else ""
    _console.write(f"{results.trials:,} trials of {results.sources:,} sources{kept_out}. Intervals are for 95 %.")
    for kind in dict.fromkeys(victim.kind for victim in results.victims):
        _write_worst([victim for victim in results.victims if victim.kind == kind], results.quantity)


def _write_map(results: "MapResults") -> None:
    if results.peak_dbw_khz is None:
        _console.write(f"None of the {results.sources:,} antennas is in sight")
        return
    axes = "pitch and roll" if results.study == "relay" else "longitude and latitude"
    _console.write(
        f"{results.sources:,} antennas. Peak: {results.peak_dbw_khz:.1f} dB(W/kHz),"
        f" at {axes} {results.peak_x_deg:g}°, {results.peak_y_deg:g}°"
    )
    if results.criterion_dbw_khz is not None:
        _console.write(
            f"Over {results.criterion_dbw_khz:g} dB(W/kHz) on {results.over_criterion_percent:.2f} % of the map"
        )


def show(results: "TrialResults | MapResults") -> None:
    from geoitu.studies.simulate.results import MapResults

    _console.write(f"{results.title}, seed {results.seed}")
    if isinstance(results, MapResults):
        _write_map(results)
    else:
        _write_trials(results)
