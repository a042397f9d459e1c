"""The shipped simulations over several seeds, for the comparison in docs/simulate.md."""

from _common import ROOT

import geoitu


def figures(name: str, seed: int) -> dict[str, float]:
    found = geoitu.simulate(geoitu.read_simulation(ROOT / f"sample_data/scenarios/{name}.toml"), seed=seed)
    if hasattr(found, "peak_dbw_khz"):
        return {"peak, dB(W/kHz)": found.peak_dbw_khz, "% of the map over": found.over_criterion_percent}
    if found.study == "tracking":
        return {victim.id: p.level_db for victim in found.victims for p in victim.percentiles if p.percent == 0.1}
    rows = {}
    for kind in ("hub", "subscriber"):
        for criteria in zip(*(victim.criteria for victim in found.victims if victim.kind == kind), strict=True):
            label = f"{kind} over {criteria[0].level_db:g} dB"
            rows[f"{label}, worst % of time"] = max(c.exceeded_percent for c in criteria)
            rows[f"{label}, number failing"] = sum(c.verdict == "fail" for c in criteria)
    return rows


if __name__ == "__main__":
    for scenario in ("f1247-leo", "f1247-drs", "f1249-tracking", "f1249-aggregate", "sf1719-gso", "sf1719-ngso"):
        runs = [figures(scenario, seed) for seed in (1, 2, 3, 4)]
        for figure in runs[0]:
            print(scenario, figure, *(f"{run[figure]:.4g}" for run in runs), sep=" | ", flush=True)
