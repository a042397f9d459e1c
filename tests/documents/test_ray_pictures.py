"""The pictures of links and of many rays, and the colours of the layer `rays`."""

import math
from typing import get_args
from xml.etree import ElementTree

import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import geoitu
from geoitu.documents.plots import pictures
from geoitu.documents.styles import style_of
from geoitu.documents.styling import STYLING
from geoitu.options.links import LinkOptions
from geoitu.propagation.rays import Status
from geoitu.stations.obstacle import Buildings
from geoitu.stations.site import Site
from geoitu.studies.links.hop import Linking
from geoitu.studies.links.study import check_link
from geoitu.terrain.cover import Cover
from tests.support import SAMPLE_DEM

# At 60° north and across the antimeridian
ROWS = [
    {
        "site_id": f"s{index}",
        "status": status,
        "azimuth_deg": 30 + 80 * index,
        "diffraction_loss_db": None,
        "geometry": shapely.Point((179.9 + 0.1 * index + 180) % 360 - 180, 60),
    }
    for index, status in enumerate(get_args(Status))
]


def test_each_tick_points_along_its_azimuth_on_paper():
    ax = Figure().subplots()
    assert pictures.rays(ROWS, None, ax) is ax.figure
    assert ax.get_xlim()[1] - ax.get_xlim()[0] < 1
    for row, ticks in zip(ROWS, ax.collections, strict=True):
        start, end = ax.transData.transform(ticks.get_segments()[0])
        assert math.degrees(math.atan2(*(end - start))) % 360 == pytest.approx(row["azimuth_deg"], abs=0.1)


def test_a_status_has_its_own_colour_in_the_picture_in_qgis_and_in_google_earth():
    drawn = [to_hex(line.get_color()) for line in pictures.rays(ROWS, None).axes[0].lines]
    style = ElementTree.fromstring(style_of("rays"))
    in_qgis = []
    for row in ROWS:
        (symbol,) = (rule.get("symbol") for rule in style.iter("rule") if f"'{row['status']}'" in rule.get("filter"))
        colour = style.find(f".//symbol[@name='{symbol}']//Option[@name='color']").get("value")
        in_qgis.append(to_hex([int(part) / 255 for part in colour.split(",")]))
    assert drawn == in_qgis == STYLING.colours(ROWS)
    assert len(set(drawn)) == len(ROWS)


def test_no_rays_are_refused():
    with pytest.raises(geoitu.InputError, match="no rays"):
        pictures.rays([], None)


def test_a_link_is_drawn_on_the_axes_given():
    far_end = {"far_lat": 36.55, "far_lon": -84.3, "far_antenna_height_m": 20}
    site = Site(id="a", lon=-84.2, lat=36.6, antenna_height_m=10, frequency_ghz=6, **far_end)
    linking = Linking(LinkOptions(), geoitu.open_terrain(SAMPLE_DEM), Cover(), Buildings(()))
    link = check_link(site, linking)
    ax = Figure().subplots()
    assert pictures.link(link, linking, ax) is ax.figure
    assert ax.lines[0].get_xdata()[-1] == pytest.approx(link.distance_km)
