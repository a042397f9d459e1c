"""The compiled walk against P.452 on each path alone."""

import numpy as np
import pytest
from pytest import approx

import geoitu
from geoitu.itu import p452
from geoitu.options.models import AirOptions
from geoitu.propagation.model import Profiles, Relief
from geoitu.propagation.p452.model import P452, Criterion
from geoitu.stations.site import Site
from geoitu.terrain.cover import Cover, Covered

OPTIONS = AirOptions(model="p452", delta_n=45, n0=325)
POINTS = 150


class Given(Cover):
    def __init__(self, clutter_m, zones):
        super().__init__()
        self.covered = Covered(clutter_m[None].astype(np.float32), zones[None].astype(np.uint8))

    is_bare = False

    def along(self, *_):
        return self.covered


class Path:
    """Made-up ground from a plain to mountains, with or without woods and seas, running east from 50° N."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.km = np.arange(POINTS) * rng.choice([0.025, 0.09, 0.4, 2])
        self.ground_m = np.abs(np.cumsum(rng.normal(0, rng.choice([0.01, 1, 6, 25]), POINTS))).astype(np.float32)
        self.is_bare, runs = seed % 3 == 0, np.cumsum(rng.random(POINTS) < 0.03)
        self.zones = np.full(POINTS, 2) if self.is_bare else rng.choice([1, 2, 3, 3], POINTS)[runs]
        self.ground_m[self.zones == 3] = 0
        self.clutter_m = rng.choice([0, 0, 10, 15], POINTS)[runs] * (self.zones != 3) * (seed % 3 == 1)
        self.frequency_ghz, self.mast_m = float(rng.choice([0.3, 2, 6, 28])), float(rng.choice([8, 40]))
        self.site_transmits = seed % 4 == 0
        self.relief = Relief(float(self.ground_m[0] + self.mast_m), 0.0, float(self.ground_m.max() + 5))

    def model(self, *criteria):
        site = Site(id="s", lat=50, lon=10, antenna_height_m=self.mast_m, frequency_ghz=self.frequency_ghz)
        cover = Cover() if self.is_bare else Given(self.clutter_m, self.zones)
        return P452(site, OPTIONS, criteria, geoitu.smooth_earth(), cover, site_transmits=self.site_transmits)

    def profiles(self, count=POINTS, ground_m=None):
        ground_m = self.ground_m if ground_m is None else ground_m
        ends = np.array([count]), self.relief.site_m, np.array([5.0])
        return Profiles(ground_m[None], self.km, *ends, azimuths_deg=np.array([90.0]))

    def alone(self, j, percent):
        way = slice(j + 1) if self.site_transmits else slice(j, None, -1)
        heights_m = (self.mast_m, 5) if self.site_transmits else (5, self.mast_m)
        # A point at just 50 m keeps its clutter, whichever way its distance was rounded.
        return p452.basic_loss(
            self.km[: j + 1] * (1 + 1e-12),
            self.ground_m[way],
            clutter_m=self.clutter_m[way],
            zones=self.zones[way],
            frequency_ghz=self.frequency_ghz,
            percent=percent,
            tx_height_m=heights_m[0],
            rx_height_m=heights_m[1],
            lat=np.degrees(np.arcsin(np.sin(np.radians(50)) * np.cos(self.km[j] / 2 / 6371))),
            delta_n=45,
            n0=325,
            rx_gain_dbi=40,
        )


@pytest.mark.parametrize("seed", range(48))
def test_a_walk_gives_each_path_its_own_loss_and_never_beats_its_bounds(seed):
    # The walk takes the smooth sphere in closed form, which a profile of only a few points does not come to.
    path, points = Path(seed), np.arange(39, POINTS, 6)
    expected = {percent: [path.alone(j, percent) for j in points] for percent in (20, 0.001)}
    for percent, losses in expected.items():
        model, expected_db = path.model(Criterion(percent)), np.array([loss.loss_db for loss in losses])
        assert model.along(path.profiles(), path.relief, np.inf, 40).loss_db[0, points] == approx(expected_db, abs=0.05)
        assert (model.along(path.profiles(), path.relief, 0, 40).loss_db[0, points] < expected_db + 0.05).all()
        assert (model.bound(path.km[points], path.relief).path_loss_db < expected_db).all()
        for gap in (slice(20, 23), slice(40, None)):
            holed_m = path.ground_m.copy()
            holed_m[gap] = np.nan
            walk = model.along(path.profiles(ground_m=holed_m), path.relief, np.inf, 40)
            assert walk.first_unknown == [gap.start] and (walk.loss_db[0, points] < expected_db + 0.05).all()

    both = path.model(Criterion(20), Criterion(0.001, 19))
    for j, long, short in zip(points, *expected.values(), strict=True):
        terms, walk = both.to_ends(path.profiles(j + 1), path.km[[j]], lambda *_: 40)
        found = terms.path_loss_db, terms.short_term_loss_db, terms.troposcatter_db, terms.short_term_ducting_db
        assert np.ravel(found) == approx(
            [long.loss_db, short.loss_db, long.troposcatter_db, short.ducting_db], abs=0.05
        )
        assert walk.loss_db == approx(min(long.loss_db, short.loss_db + 19), abs=0.05)
