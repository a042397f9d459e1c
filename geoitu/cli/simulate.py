"""geoitu simulate"""

from typing import TYPE_CHECKING

from geoitu.cli import _console

if TYPE_CHECKING:
    from geoitu.studies.simulate.results import MapResults, TrialResults

HELP = """Simulate what many transmitters do together (SF.1719, F.1247, F.1249).

Without --dem, the Earth is smooth.
"""


def _write_trials(results: "TrialResults") -> None:
    from geoitu.studies.simulate.statistics import least_trials

    kept_out = f", and {results.kept_out:,} kept out of the zones" if results.kept_out else ""
    _console.write(f"{results.trials:,} trials of {results.sources:,} sources{kept_out}. Intervals are for 95 %.")
    for kind in dict.fromkeys(victim.kind for victim in results.victims):
        alike = [victim for victim in results.victims if victim.kind == kind]
        worst = max(alike, key=lambda victim: ([c.exceeded_percent for c in reversed(victim.criteria)], victim.mean))
        _console.write("")
        _console.write(f"{worst.id}, the worst of {len(alike)}" if len(alike) > 1 else worst.id)
        _console.write_table(
            {"Time (%)": "g", f"{results.quantity} (dB)": ".1f", "From": ".1f", "To": ".1f", "": ""},
            [
                (p.percent, p.level_db, p.low_db, p.high_db, "run too short" if p.too_short else "")
                for p in worst.percentiles
            ],
        )
        for index, c in enumerate(worst.criteria):
            verdicts = [victim.criteria[index].verdict for victim in alike]
            tally = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in sorted(set(verdicts)))
            found = f"over it for {c.exceeded_percent:.3g} % ({c.low_percent:.3g} to {c.high_percent:.3g}); {tally}"
            short = f"no verdict: the run is too short, and needs {least_trials(c.percent):,} trials"
            _console.write(f"{c.level_db:g} dB for {c.percent:g} %: {short if c.verdict == 'too_short' else found}")
        if worst.predicted_mean is not None:
            _console.write(
                f"Mean {worst.mean:.4g} and variance {worst.variance:.4g} as ratios;"
                f" from cumulants, {worst.predicted_mean:.4g} and {worst.predicted_variance:.4g}"
            )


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
