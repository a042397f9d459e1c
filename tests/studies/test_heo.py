from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from tests.support import ROOT


def scenario(table):
    return (ROOT / f"sample_data/scenarios/s1673-table-{table}.toml").read_text()


def heo(cli, text):
    Path("s.toml").write_text(text)
    return cli("heo s.toml --json")


@pytest.mark.parametrize(
    ("table", "rain", "key", "expected"),
    [
        (1, False, "delta_t_over_t_percent", approx(0.77, abs=0.005)),
        (2, False, "delta_t_over_t_percent", approx(0.246, abs=0.001)),
        (2, True, "delta_t_over_t_percent", approx(2.46, abs=0.01)),
        (3, False, "epfd_dbw_m2", approx(-175.2, abs=0.05)),
        (4, False, "epfd_dbw_m2", approx(-175.0, abs=0.05)),
        (4, True, "epfd_dbw_m2", approx(-165.0, abs=0.05)),
    ],
)
def test_s1673s_tables(cli, table, rain, key, expected):
    assert heo(cli, scenario(table).replace("= -21", "= -11" if rain else "= -21")).json[key] == expected


def test_systems_add_in_any_reference_bandwidth(cli):
    second = "[[systems]]\ncount = 6\nbandwidth_khz = 40\npfd_dbw_m2 = -130\nseparation_deg = 30\n"
    assert heo(cli, scenario(1) + second).json["delta_t_over_t_percent"] == approx(4 * 0.77, abs=0.02)
    wider = scenario(3).replace("khz = 40", "khz = 1000") + second
    assert heo(cli, wider).json["epfd_dbw_m2"] == approx(-175.2 + 10 * np.log10(4 * 25), abs=0.05)


def test_a_misspelt_or_absent_key_is_refused_by_name(cli):
    assert heo(cli, scenario(1).replace("count", "cuont")).refused("s.toml", "systems.1.cuont")
    assert heo(cli, scenario(1).replace("noise_temp", "# ")).refused("noise_temperature_k")
