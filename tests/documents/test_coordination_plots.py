"""The pictures of a coordination's report."""

import math
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import geoitu
from geoitu.documents.plots.coordination import draw_cases, draw_horizon
from geoitu.stations.site import Site
from geoitu.stations.sky import Sky
from geoitu.studies.coordinate.results import HorizonGain
from tests.support import away

LEVEL = [HorizonGain("es", azimuth_deg, 0.5, 5, True, *[None] * 6) for azimuth_deg in range(360)]


def new_axes():
    return FigureCanvasAgg(Figure(figsize=(8, 5))).figure.subplots()


@pytest.mark.parametrize("lat", [0, 36.5, -36.5, 70])
def test_the_horizon_shows_the_whole_arc(lat):
    draw_horizon(axes := new_axes(), LEVEL, Sky(10, lat, None, (-40, 60)))
    top_deg = math.degrees(math.atan2(math.cos(math.radians(lat)) - 6378 / 42164, abs(math.sin(math.radians(lat)))))
    assert axes.get_ylim()[0] < 0 and axes.get_ylim()[1] > top_deg


def test_the_horizon_shows_a_beam_that_points_under_it():
    draw_horizon(axes := new_axes(), LEVEL, Sky(10, 50, (90, -4)))
    assert axes.get_ylim()[0] < -4


def site(name, azimuth_deg=0, distance_km=0):
    lon, lat = away(179.99, 50, azimuth_deg, distance_km)
    return Site(id=name, lon=lon, lat=lat, antenna_height_m=10, frequency_ghz=6)


def names_on_map(failing, passing=()):
    """Each name, once it is seen to be clear of the others and of the legend."""
    cases = [({"verdict": "fail" if own in failing else "pass"}, site("es"), own) for own in (*failing, *passing)]
    draw_cases(axes := new_axes(), cases, [site("es")], geoitu.smooth_earth())
    axes.figure.canvas.draw()
    boxes = [artist.get_window_extent().padded(-2) for artist in (*axes.texts, axes.get_legend())]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    return [text.get_text() for text in axes.texts]


def test_the_map_names_the_failing_sites_among_many_that_pass():
    failing = [site("east", 90, 20), site("next to it", 90.5, 20), site("corner", 45, 28)]
    passing = [site(f"p{azimuth_deg}", azimuth_deg, 5) for azimuth_deg in range(0, 360, 4)]
    assert names_on_map(failing, passing) == ["es", "east", "next to it", "corner"]


def test_in_a_crowd_the_worst_keep_their_names():
    rng = np.random.default_rng(0)
    crowd = [site(f"link-{i}", rng.uniform(0, 360), rng.uniform(3, 20)) for i in range(300)]
    names = names_on_map([*(site(f"channel-{i}", 90, 30) for i in range(9)), *crowd])
    assert names[:3] == ["es", "channel-0\nchannel-1\nchannel-2\nand 6 more", "link-0"] and 15 < len(names) <= 40
