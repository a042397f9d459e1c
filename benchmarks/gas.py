"""P.619 equation 15 for a million paths, and one traced ray beside itur's and pycraf's."""

import numpy as np
from _common import best_s, measured, peer_python

from geoitu.itu import p619

PYCRAF = """
import time
from astropy import units as u
from pycraf import atm
times = []
for f in (28.1, 28.05, 28):
    start = time.perf_counter()
    layers = atm.atm_layers([f] * u.GHz, atm.profile_standard)
    loss = atm.atten_slant_annex1(5 * u.deg, 0 * u.m, layers, do_tebb=False)[0]
    times.append(time.perf_counter() - start)
print(min(times), loss.value[0])
"""

if __name__ == "__main__":
    from itur.models import itu676

    rng, count = np.random.default_rng(1), 1_000_000
    elevations_deg, altitudes_km, percents = (
        rng.uniform(0, 90, count),
        rng.uniform(0, 3, count),
        rng.uniform(0.01, 99.99, (2, count)),
    )
    path = {
        "frequency_ghz": 28,
        "altitude_km": altitudes_km,
        "clutter_percent": percents[0],
        "building_percent": percents[1],
    }
    million_s = best_s(lambda: p619.multiple_entry_loss_db(38_000, elevations_deg, **path))
    print(f"Equation 15, a million paths: {million_s:.2f} s")
    some = {"elevation_deg": elevations_deg[:20_000], "altitude_km": altitudes_km[:20_000], "frequency_ghz": 28}
    error = np.abs(p619.tabulated_gas_loss_db(**some) / p619.gas_loss_db(**some) - 1).max()
    print(f"Tabulated gas against the trace: {error:.2%} at most")

    frequencies_ghz = iter(np.linspace(27, 27.9, 9))  # a new one each time, so that nothing is cached
    own_s = best_s(lambda: p619.gas_loss_db(5, frequency_ghz=next(frequencies_ghz)), 9)
    print(f"One ray at 28 GHz and 5°: geoitu {p619.gas_loss_db(5, frequency_ghz=28):.3f} dB in {1000 * own_s:.2f} ms")

    def itur_db() -> float:
        return itu676.gaseous_attenuation_slant_path(28, 5, 7.5, 1013.25, 288.15, mode="exact").value

    print(f"  itur {itur_db():.3f} dB, {best_s(itur_db) / own_s:.0f} times as long")
    if python := peer_python():
        time_s, loss_db = map(float, measured([python, "-c", PYCRAF]).output.split()[-2:])
        print(f"  pycraf {loss_db:.3f} dB, {time_s / own_s:.0f} times as long")
