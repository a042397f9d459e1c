import json
import os
import signal
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from pytest import approx
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)

from qgis_plugin import classFactory
from qgis_plugin.common.samples import add_sample_layers
from qgis_plugin.engine import environment

SAMPLES = Path(__file__).parents[2] / "sample_data"


@pytest.fixture
def plugin(iface):
    loaded = classFactory(iface)
    loaded.initGui()
    add_sample_layers(iface.mapCanvas())
    yield loaded
    loaded.unload()


def sample(word):
    return next(layer for layer in QgsProject.instance().mapLayers().values() if word in layer.name())


def run(name, feedback=None, **parameters):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"geoitu:{name}")
    parameters = {"DEM": sample("terrain"), "OUTPUT": "TEMPORARY_OUTPUT", **parameters}
    parameters = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
    assert algorithm.checkParameterValues(parameters, context) == (True, "")
    results, _ = algorithm.run(parameters, context, feedback or QgsProcessingFeedback(), {}, False)
    layer = QgsProcessingUtils.mapLayerFromString(results.get("OUTPUT") or "", context)
    return list(layer.getFeatures()) if layer else [], results, context


def command(*arguments, terrain=("--dem", SAMPLES / "jacksboro.tif")):
    line = [environment.engine_python(), "-m", "geoitu", *arguments, "--json", *terrain]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)


def points(name):
    return QgsVectorLayer(f"{(SAMPLES / name).as_uri()}?xField=lon&yField=lat&crs=EPSG:4326", name, "delimitedtext")


def leaves(value, key=""):
    """The numbers and verdicts of a result, in order."""
    if isinstance(value, (dict, list)):
        parts = value.items() if isinstance(value, dict) else ((key, part) for part in value)
        return [leaf for name, part in parts for leaf in leaves(part, name)]
    return [value] if isinstance(value, (int, float)) or key in ("verdict", "status") else []


def test_loading_and_unloading_leave_nothing_behind(iface):
    for _ in range(2):
        plugin = classFactory(iface)
        plugin.initGui()
        algorithms = QgsApplication.processingRegistry().providerById("geoitu").algorithms()
        assert {a.name() for a in algorithms} >= {"zones", "clearance", "horizon", "visibility", "check"}
        assert all(len(a.shortHelpString()) > 80 for a in algorithms)
        assert len(iface.menu.actions()) == 3
        plugin.unload()
        assert (QgsApplication.processingRegistry().providerById("geoitu"), iface.menu.actions()) == (None, [])


def test_zones_take_a_selection_of_unsaved_edits_in_any_crs_with_other_names(plugin, tmp_path):
    layer = QgsVectorLayer(
        "Point?crs=EPSG:3857&field=Call:string&field=H:double&field=F:double&field=Kind:string", "mine", "memory"
    )
    QgsProject.instance().addMapLayer(layer).startEditing()
    for call in ("007", "not selected"):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt("POINT(-9366978.5528 4381418.0)"))
        feature.setAttributes([call, 25, 28.35, "hub-1"])
        layer.addFeature(feature)
    layer.selectByExpression("Call = '007'")
    fields = {"FIELD_ID": "Call", "FIELD_ANTENNA_HEIGHT_M": "H", "FIELD_FREQUENCY_GHZ": "F", "FIELD_RECEIVER": "Kind"}
    feedback, path = QgsProcessingFeedback(), str(tmp_path / "z.gpkg")
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    zones, _, _ = run("zones", feedback, SITES=selection, TERMINAL="usameo-4", MAX_DISTANCE=2, OUTPUT=path, **fields)
    assert [(z["site_id"], z["terminal"], z["max_distance_km"]) for z in zones] == [("007", "usameo-4", 2)]
    (site,) = QgsVectorLayer(f"{path}|layername=sites").getFeatures()
    assert (site["lon"], site["lat"]) == approx((-84.145, 36.585), abs=1e-3)
    assert (feedback.progress(), "cut zones short" in feedback.textLog()) == (100, True)
    layer.rollBack()


@pytest.mark.parametrize(("name", "bands"), [("z.gpkg", "6"), ("z.shp", "2.5,6,9,12")])
def test_results_arrive_styled(plugin, tmp_path, name, bands):
    output = QgsProcessingOutputLayerDefinition(str(tmp_path / name), QgsProject.instance())
    _, results, context = run("zones", SITES=sample("receivers"), BANDS=bands, OUTPUT=output)
    layer = QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)
    context.layerToLoadOnCompletionDetails(results["OUTPUT"]).postProcessor().postProcessLayer(layer, context, None)
    rules, levels_db = layer.renderer().rootRule().children(), bands.split(",")
    over = [f"{level_db} dB or more over the limit" for level_db in levels_db]
    assert [rule.label() for rule in rules] == ["Excluded", *over, "Unassessed"]
    for rule, level_db in zip(rules, [0, *levels_db]):
        assert {row["excess_db"] for row in layer.getFeatures(rule.filterExpression())} == {float(level_db)}


def test_a_file_from_the_command_line_opens_styled(iface, tmp_path):
    path = tmp_path / "both.gpkg"
    command("zones", SAMPLES / "jacksboro-links.csv", "--terminal", "leosat-1", "-o", path)
    command("check", SAMPLES / "jacksboro-transmitters.csv", "-o", path)
    zones, checks = (QgsVectorLayer(f"{path}|layername={name}") for name in ("zones", "checks"))
    excluded, *_, unassessed = (
        rule.symbol().symbolLayer(0).properties() for rule in zones.renderer().rootRule().children()
    )
    rgba = excluded["color"].split(",")[:4]  # newer QGIS appends the same colour as fractions
    assert (rgba, unassessed["style"]) == (["240", "138", "36", "140"], "b_diagonal")
    assert [rule.label() for rule in checks.renderer().rootRule().children()] == [
        "Not applicable",
        "Pass",
        "Fail",
        "Unassessed",
    ]


def test_clearance_to_a_satellite_or_the_far_end(plugin):
    rays, _, _ = run("clearance", SITES=sample("transmitters"), SATELLITE=-160)
    line = "clearance --lat 36.601 --lon -84.185 --height 15 --frequency 26.1 --satellite -160"
    expected = command(*line.split())
    assert (rays[1]["status"], rays[1]["obstacle_ground_m"]) == ("blocked", approx(expected["obstacle"]["ground_m"]))
    links, _, _ = run("clearance", SITES=sample("receivers"))
    assert [link["status"] or "error" for link in links] == ["error", "error", "clear", "clear", "clear"]


def test_horizon_visibility_and_check(plugin, tmp_path):
    points, _, _ = run("horizon", SITES=sample("transmitters"), STEP=90)
    assert (len(points), points[4].geometry().asPoint().x()) == (16, approx(-84.185))
    areas, results, _ = run(
        "visibility", SATELLITE=-155, BOUNDS="-84.3,-84.2,36.5,36.6 [EPSG:4326]", LOSS="TEMPORARY_OUTPUT"
    )

    assert (sum(area["area_km2"] for area in areas), Path(results["LOSS"]).exists()) == (approx(99.4, rel=0.03), True)

    silo = QgsVectorLayer("Polygon?crs=EPSG:4326&field=height_m:double", "silo", "memory")
    feature = QgsFeature(silo.fields())
    feature.setGeometry(QgsGeometry.fromWkt("POINT(-84.0992 36.57397)").buffer(0.0003, 2))
    feature.setAttributes([90])
    silo.dataProvider().addFeature(feature)
    checks, _, _ = run("check", SITES=sample("transmitters"), REPORT=str(tmp_path / "r.html"))
    assert [check["verdict"] for check in checks] == ["fail", "pass", "pass", "not_applicable"]
    assert "lake-summit" in (tmp_path / "r.html").read_text()
    assert run("check", SITES=sample("transmitters"), OBSTACLES=silo)[0][0]["verdict"] == "pass"


def test_cancelling_writes_nothing_and_keeps_the_engine_warm(plugin, tmp_path):
    sites, feedback, engines = sample("receivers"), QgsProcessingFeedback(), []
    sites.dataProvider().addFeatures(list(sites.getFeatures()) * 100)
    sites.dataProvider().deleteAttributes([0])
    sites.updateFields()
    feedback.progressChanged.connect(lambda _: (engines.extend(plugin.provider.engines.busy), feedback.cancel()))
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("zones", feedback, SITES=sites, OUTPUT=str(tmp_path / "z.gpkg"))
    assert ((tmp_path / "z.gpkg").exists(), engines[0].pid is None) == (False, False)


def test_a_killed_engine_is_reported_and_restarts(plugin):
    feedback, killed = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(
        lambda _: killed or killed.append(os.kill(plugin.provider.engines.busy[0].pid, signal.SIGKILL))
    )
    with pytest.raises(QgsProcessingException, match="stopped unexpectedly"):
        run("zones", feedback, SITES=sample("receivers"))
    assert len(run("zones", SITES=sample("receivers"))[0]) == 8


@pytest.mark.parametrize(("folder", "words"), [("/nowhere", "not installed"), (None, "has geoitu 0.0.1")])
def test_a_missing_or_mismatched_engine_is_said_plainly(plugin, tmp_path, folder, words):
    older = tmp_path / "bin/python"
    older.parent.mkdir()
    older.write_text('#!/bin/sh\necho \'{"version": "0.0.1"}\'\n')
    older.chmod(0o755)
    QgsSettings().setValue(environment.SETTING, folder or str(tmp_path))
    with pytest.raises(QgsProcessingException, match=f"{words}.*Set up engine"):
        run("zones", SITES=sample("receivers"))


def test_screen_lists_pairs_and_names_failing_receivers(plugin):
    feedback = QgsProcessingFeedback()
    pairs, _, _ = run("screen", feedback, STATIONS=points("jacksboro-stations.csv"), SITES=sample("receivers"))
    assert {pair["station_id"] for pair in pairs if pair["verdict"] == "fail"} == {"school", "gateway"}
    assert "Receiver hub-valley: fail" in feedback.textLog()


def test_loss_has_a_row_for_each_percentage(plugin):
    rows, _, _ = run(
        "loss", SITES=sample("transmitters"), SATELLITE=-84, PERCENT="0.1,50", VAPOUR_DENSITY=5, WET_REFRACTIVITY=40
    )
    assert [row["time_percent"] for row in rows] == [0.1, 50] * 4
    assert rows[0]["total_db"] < rows[1]["total_db"] == approx(92.45 + 28.16 + 91.42 + 0.3, abs=0.15)


def test_terrain_options_reach_the_engine(plugin, tmp_path, monkeypatch):
    # A mirror with no tile list
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("GEOITU_COPERNICUS_MIRROR", f"http://127.0.0.1:{server.server_port}")
        with pytest.raises(QgsProcessingException, match=f"127.0.0.1:{server.server_port}.*404"):
            run("clearance", SITES=sample("transmitters"), SATELLITE=-84, DEM=None, COPERNICUS=True)
        server.shutdown()

    path = tmp_path / "no-crs.asc"
    path.write_text("ncols 2\nnrows 2\nxllcorner -85\nyllcorner 36\ncellsize 1\n1000 1000\n1000 1000\n")
    dem = QgsRasterLayer(str(path))
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    rays, _, _ = run("clearance", SITES=sample("transmitters"), SATELLITE=-84, DEM=dem, DEM_FEET=True)
    assert rays[0]["obstacle_ground_m"] == approx(304.8)


LINKS, TRANSMITTERS, STATIONS, GATEWAY = (
    f"jacksboro-{name}.csv" for name in ("links", "transmitters", "stations", "gateway")
)
TOWN = "--lat 36.601 --lon -84.185"
AT_TOWN = {"POINT": "-84.185,36.601 [EPSG:4326]"}


@pytest.mark.parametrize(
    ("line", "parameters"),
    [
        (f"zones {LINKS} --terminal leosat-1 --model p452 -o OUT", {"SITES": LINKS, "MODEL": "p452"}),
        (
            f"explain {LINKS} --site hub-valley {TOWN} --terminal leosat-1",
            {"SITES": LINKS, "SITE": "hub-valley", **AT_TOWN},
        ),
        (f"check {TRANSMITTERS} --rules f1249,sf406 -o OUT", {"SITES": TRANSMITTERS, "RULES": ["f1249", "sf406"]}),
        (f"links {TRANSMITTERS} --skip-invalid -o OUT", {"SITES": TRANSMITTERS, "SKIP_INVALID": True}),
        (f"screen {STATIONS} --sites {LINKS} --terminal leosat-1 -o OUT", {"STATIONS": STATIONS, "SITES": LINKS}),
        (f"coordinate {GATEWAY} --sites {LINKS} -o OUT", {"STATIONS": GATEWAY, "SITES": LINKS}),
        (f"contour {GATEWAY} -o OUT", {"STATIONS": GATEWAY}),
        (
            "visibility --satellite -155 --height 5 --frequency 28 --bounds=-84.3,36.5,-84.2,36.6 -o OUT",
            {"SATELLITE": -155, "BOUNDS": "-84.3,-84.2,36.5,36.6 [EPSG:4326]"},
        ),
    ],
)
def test_an_algorithm_equals_its_command(plugin, tmp_path, line, parameters):
    special = {"OUT": tmp_path / "line.gpkg"}
    words = [SAMPLES / word if word.endswith(".csv") else special.get(word, word) for word in line.split()]
    given = {name: points(value) if str(value).endswith(".csv") else value for name, value in parameters.items()}
    _, results, _ = run(words[0], **given)
    expected = leaves(command(*words))
    assert len(expected) > 2
    assert leaves(json.loads(results["RESULT"])) == approx(expected, rel=1e-6, abs=1e-6)


def one_site(**values):
    kinds = (f"field={name}:{'string' if isinstance(value, str) else 'double'}" for name, value in values.items())
    layer = QgsVectorLayer("&".join(["Point?crs=EPSG:4326", *kinds]), "one", "memory")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromWkt("POINT(-84.185 36.601)"))
    feature.setAttributes(list(values.values()))
    layer.dataProvider().addFeature(feature)
    return layer


@pytest.mark.parametrize(
    ("line", "parameters"),
    [
        ("clearance --frequency 28 --satellite -160", {"SATELLITE": -160}),
        ("horizon --step 30", {"STEP": 30}),
        ("loss --frequency 28 --satellite -84", {"SATELLITE": -84}),
    ],
)
def test_a_chosen_field_keeps_its_unit_at_one_site(plugin, line, parameters):
    sites = one_site(**{"Mast (ft)": 100, "frequency_ghz": 28})
    _, results, _ = run(line.split()[0], SITES=sites, FIELD_ANTENNA_HEIGHT_M="Mast (ft)", **parameters)
    expected = command(*f"{line} {TOWN} --height 30.48".split())
    assert leaves(json.loads(results["RESULT"])) == approx(leaves(expected))


def test_a_chosen_field_keeps_its_unit_and_other_terminals_keep_their_zones(plugin, tmp_path):
    sites, path = one_site(**{"Height (ft)": 100, "frequency_ghz": 28.35, "receiver": "hub-1"}), tmp_path / "z.gpkg"
    for terminal in ("leosat-1", "usameo-4"):
        zones, _, _ = run("zones", SITES=sites, FIELD_ANTENNA_HEIGHT_M="Height (ft)", TERMINAL=terminal, OUTPUT=path)
    assert {zone["terminal"] for zone in zones} == {"leosat-1", "usameo-4"}
    (site,) = QgsVectorLayer(f"{path}|layername=sites").getFeatures()
    assert site["antenna_height_m"] == approx(30.48)


def test_algorithms_over_files_equal_their_commands(plugin, tmp_path):
    command("zones", SAMPLES / LINKS, "--terminal", "leosat-1", "-o", zones := tmp_path / "zones.gpkg")
    for number, (words, parameters) in enumerate(
        [
            (["inspect", SAMPLES / LINKS, "-o"], {"SITES_FILE": SAMPLES / LINKS}),
            (["publish", zones, "-o"], {"SOURCE": zones}),
            (["export", zones], {"SOURCE": zones}),
            (["rerun", zones, "-o"], {"SOURCE": zones}),
        ]
    ):
        rows, results, _ = run(words[0], OUTPUT=tmp_path / f"a{number}.gpkg", **parameters)
        expected = command(*words, path := tmp_path / f"b{number}.gpkg", terrain=())
        assert leaves(json.loads(results["RESULT"])) == approx(leaves(expected))
        shapes = [row.geometry().asWkt() for row in QgsVectorLayer(str(path)).getFeatures()]
        assert [row.geometry().asWkt() for row in rows] == shapes != []
    _, results, _ = run("lookup", SOURCE=zones, FREQUENCY=28.35, BANDWIDTH=10, **AT_TOWN)
    expected = command("lookup", zones, *f"{TOWN} --frequency 28.35 --bandwidth 10".split(), terrain=())
    assert (json.loads(results["RESULT"]), results["VERDICT"]) == (expected, "excluded")


def test_zones_go_to_postgis_and_are_kept_by_the_next_run(plugin, connection):
    for computed in (5, 0):
        zones, results, _ = run("zones", SITES=sample("receivers"), CONNECTION=connection, SCHEMA="Zoë's zones")
        assert (len(zones), json.loads(results["RESULT"])["computed"]) == (8, computed)


def test_results_never_replace_the_sites_that_they_are_of(plugin, tmp_path):
    command("inspect", SAMPLES / LINKS, "-o", path := tmp_path / "sites.gpkg", terrain=())
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername=sites", "mine"))
    layer.selectByIds([1])
    with pytest.raises(QgsProcessingException, match="Choose another file"):
        run("zones", SITES=QgsProcessingFeatureSourceDefinition(layer.id(), True), OUTPUT=path)


def test_fields_with_usual_names_count_at_one_site(plugin):
    cells = {"Height (ft)": 100, "Frequency (MHz)": 28000, "Ground elevation (m)": 560, "Gain (dBi)": 45}
    _, results, _ = run("loss", SITES=one_site(**cells, azimuth_deg="north"), SATELLITE=-160)
    line = f"loss {TOWN} --height 30.48 --frequency 28 --ground-elevation 560 --gain 45 --satellite -160"
    assert leaves(json.loads(results["RESULT"])) == approx(leaves(command(*line.split())))
