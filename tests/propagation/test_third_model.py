"""A path model that the package has never heard of works from its one declaration."""

import ast
import json
import sqlite3
from contextlib import closing
from unittest.mock import patch

import numpy as np
import pytest
from matplotlib.axes import Axes

import geoitu
from geoitu import jobs
from geoitu.options.path_models import MODEL_CHOICES, MODELS, ModelDescription, declare
from geoitu.propagation.model import Terms, Walk
from geoitu.stations.assumption import Assumption
from tests.support import ROOT, SAMPLE_DEM, site_frame, write_csv, write_raster

TREES, GRASS = 10, 30
TREES_DB = 6.0


class Toy:
    """Free space, 10 log(percent), and a fixed loss if the site stands among trees."""

    highest_ghz = 100.0
    earth_radius_km = 6371.0

    def __init__(self, frequency_ghz, added_db):
        self.frequency_ghz, self.added_db = frequency_ghz, added_db

    @classmethod
    def for_receiver(cls, receiver, options, terrain, cover):
        added_db = 10 * np.log10(options.percent)
        if cover.land and cover.land.codes_at(np.array([receiver.lon]), np.array([receiver.lat]))[0] == TREES:
            added_db += TREES_DB
        return cls(receiver.frequency_ghz, added_db)

    @staticmethod
    def fingerprint_inputs(options):
        return {}

    def bound(self, distances_km, relief):
        free_space_db = 92.45 + 20 * np.log10(self.frequency_ghz * np.maximum(distances_km, 1e-6))
        return Terms(free_space_db, 0.0, 0.0, self.added_db)

    def along(self, profiles, relief, enough_db, least_gains_dbi):
        level = np.zeros(profiles.ground_m.shape, dtype=np.float32)
        loss_db = level + self.bound(profiles.distances_km, relief).path_loss_db.astype(np.float32)
        return Walk(loss_db, profiles.counts.copy(), level, level)

    def deciding_db(self, terms):
        return terms.path_loss_db

    def assumptions(self):
        yield Assumption("model", "toy", "Hills do not matter.")


@pytest.fixture
def zones(tmp_path):
    """Run `jobs.zones` by the toy model, and return the one zone's row."""
    toy = ModelDescription(
        label="Toy.1",
        summary="free space and trees",
        help="ignores hills.",
        implementation=f"{__name__}:Toy",
        recommendations=("P.2108",),
        options=("percent", "land_cover"),
        reaches_beyond_horizon=False,
        depends_on_place=True,
    )
    sites = write_csv(tmp_path / "sites.csv", site_frame({"lon": -84.25, "azimuth_deg": 0}))

    def run(**options):
        jobs.zones(sites, dem=SAMPLE_DEM, terminal="leosat-1", model="toy", output=tmp_path / "z.gpkg", **options)
        (zone,) = stored(tmp_path, "zones")
        return zone

    with patch.dict(MODELS), patch.dict(MODEL_CHOICES):
        declare("toy", toy)
        yield run


def stored(folder, layer):
    with closing(sqlite3.connect(folder / "z.gpkg")) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for row in database.execute(f"select * from {layer}")]


def test_its_label_is_on_the_plot_and_its_editions_are_in_the_run(zones, tmp_path, monkeypatch):
    titles = []
    monkeypatch.setattr(Axes, "set_title", lambda _, title, **__: titles.append(title))
    assert zones(plot=tmp_path / "z.png")["model"] == "toy"
    assert [title.split()[0] for title in titles] == ["Toy.1"]
    editions = json.loads(stored(tmp_path, "runs")[0]["editions"])
    assert "P.2108" in editions and "P.452" not in editions


def test_it_takes_the_options_that_it_declares_and_no_others(zones):
    near, far = zones(percent=40), zones(percent=10, overwrite=True)
    # A quarter of the percentage is 6 dB less loss, which is twice the distance in free space.
    assert far["max_distance_km"] == pytest.approx(2 * near["max_distance_km"], rel=0.02)
    with pytest.raises(geoitu.InputError, match=r"`delta_n` goes with `model='p452'`$"):
        zones(delta_n=45)
    with pytest.raises(geoitu.InputError, match="`percent` goes with `model='p452'` or `model='toy'`"):
        jobs.zones("sites.csv", dem=SAMPLE_DEM, terminal="leosat-1", output="z.gpkg", percent=10)


def test_an_update_computes_its_zone_again_when_the_land_cover_changes(zones, tmp_path):
    def cover(code):
        return write_raster(tmp_path / "cover.tif", np.full((100, 100), code), -84.75, 37.1, 0.01, dtype="uint8")

    in_trees = zones(land_cover=cover(TREES))
    assert zones(land_cover=tmp_path / "cover.tif", update=True) == in_trees
    on_grass = zones(land_cover=cover(GRASS), update=True)
    assert on_grass["fingerprint"] != in_trees["fingerprint"]
    assert on_grass["max_distance_km"] == pytest.approx(10 ** (TREES_DB / 20) * in_trees["max_distance_km"], rel=0.02)


def test_no_code_compares_a_models_name():
    comparing = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for path in (ROOT / "geoitu").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Compare | ast.MatchValue)
        if any(isinstance(part, ast.Constant) and part.value in MODELS for part in ast.walk(node))
    ]
    assert not comparing
