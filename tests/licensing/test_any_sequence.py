"""After any sequence of commands, a lookup says `clear` only where a fresh run of everything would.

GEOITU_SOAK_MINUTES runs fresh seeds for so long, and GEOITU_SEED repeats one.
"""

import os
import random
import time
import uuid
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import shapely

from geoitu import jobs
from geoitu.stores import runs
from tests.licensing.store_model import ANTENNAS, CHANNEL_MHZ, POINTINGS, Definition, Knowledge, Setting, Site
from tests.postgres import postgres  # noqa: F401
from tests.support import away, polar, write_csv

SEEDS = {"geopackage": (1, 827810762), "postgis": (4,)}
STEPS = 14
CENTRE = -84.145, 36.585
# Every register uses the same ids. None is the unnamed one.
REGISTERS, SITE_IDS, TERMINALS = (None, "north", "south"), ("a", "b", "c"), ("small", "large")
SITE_CHOICES = {
    "antenna": list(ANTENNAS),
    "azimuth_deg": [0, 100, 285],
    "antenna_height_m": [10, 40],
    "frequency_ghz": [28.35, 28.85],
}
# The quicker pointing and the quicker model come more often.
SETTING_CHOICES = {
    "power_dbw": [-12, -6, 0],
    "height_m": [2, 5, 20],
    "pointing": ["unpointed", *POINTINGS],
    "model": ["sf1719", "sf1719", "sf1719", "p452"],
}


class Question(NamedTuple):
    lon: float
    lat: float
    frequency_ghz: float
    terminal: str | None


class Moment(NamedTuple):
    """What a fresh run would have drawn at a time, and what the store answered then."""

    time: datetime
    zones: list
    terminals: list
    answers: dict


@dataclass
class Register:
    """A register's file as it now stands."""

    sites: dict
    spoilt_ids: set = field(default_factory=set)


@dataclass
class Output:
    name: str
    address: str
    knowledge: Knowledge = field(default_factory=Knowledge)
    keeps_history: bool = False
    has_channels: bool = False
    moments: list = field(default_factory=list)

    @property
    def has_zones(self):
        return bool(self.knowledge.terminals)


def is_excluded(zones, question):
    """On a smooth Earth a zone has no unassessed edge, so every other place is free."""
    asked = (zone for zone in zones if zone.is_asked(question.frequency_ghz, question.terminal))
    return any(shapely.intersects_xy(zone.shape, question.lon, question.lat) for zone in asked)


class Sequence:
    """Random commands on three outputs. The first is a GeoPackage or a schema."""

    def __init__(self, seed, folder, database, url, counts):
        self.random = random.Random(seed)
        self.folder = folder
        self.database = database
        self.counts = counts
        self.schema = f"s{uuid.uuid4().hex}"
        self.main = Output("main", f"{url}?schema={self.schema}" if database else str(folder / "main.gpkg"))
        self.other = Output("other", str(folder / "other.gpkg"))
        self.geojson = Output("geojson", str(folder / "copy.geojson"))
        self.registers = {name: Register({site_id: self.new_site() for site_id in "ab"}) for name in REGISTERS}
        self.settings = {name: Setting(**self.chosen(SETTING_CHOICES)) for name in TERMINALS}
        self.now = datetime(2026, 1, 1, tzinfo=UTC)
        self.step = 0
        self.log = [f"GEOITU_SEED={seed}", f"registers: {self.registers}", f"terminals: {self.settings}"]
        # Ground that was once excluded, where a zone that should have gone would show
        self.earlier_zones = []

    def chosen(self, choices):
        return {name: self.random.choice(values) for name, values in choices.items()}

    def near(self, lon, lat, farthest_km):
        return away(lon, lat, self.random.uniform(0, 360), self.random.uniform(0, farthest_km))

    def new_site(self):
        lon, lat = self.near(*CENTRE, 40)
        return Site(round(lon, 4), round(lat, 4), **self.chosen(SITE_CHOICES))

    def changed(self, record, choices):
        name = self.random.choice(list(choices))
        others = [value for value in choices[name] if value != getattr(record, name)]
        return record._replace(**{name: self.random.choice(others)})

    # Edits of the inputs

    def edit_site(self, register):
        site_id = self.random.choice(SITE_IDS)
        site = register.sites.get(site_id)
        edit = self.random.choice(["edit", "edit", "move", "spoil", "remove"])
        if site is None:
            register.sites[site_id] = self.new_site()
        elif site_id in register.spoilt_ids and edit != "remove":
            register.spoilt_ids.remove(site_id)
        elif edit == "edit":
            register.sites[site_id] = self.changed(site, SITE_CHOICES)
        elif edit == "move":
            lon, lat = self.near(site.lon, site.lat, self.random.choice([0.5, 30]))
            register.sites[site_id] = site._replace(lon=round(lon, 4), lat=round(lat, 4))
        elif register.sites.keys() - register.spoilt_ids == {site_id}:
            return  # a file with no good row is refused
        elif edit == "spoil":
            register.spoilt_ids.add(site_id)
        else:
            del register.sites[site_id]
            register.spoilt_ids.discard(site_id)

    # Commands. Each returns the output that it wrote to.

    def run_zones(self, output, name, terminal, site_ids, **options):
        """An id that the register no longer has is a cancelled licence."""
        register, setting = self.registers[name], self.settings[terminal]
        sites = {site_id: register.sites[site_id] for site_id in site_ids if site_id in register.sites}
        cancelled_ids = sorted(set(site_ids) - sites.keys())
        self.log.append(
            f"zones -> {output.name}, register {name}, {terminal} {setting}, {options}\n"
            f"      {sites}, spoilt {sorted(register.spoilt_ids)}, cancelled {cancelled_ids}"
        )
        rows = [site.row(site_id) | {"state": "live"} for site_id, site in sites.items()]
        rows = [row | {"antenna_height_m": "tall"} if row["id"] in register.spoilt_ids else row for row in rows]
        rows += [self.new_site().row(site_id) | {"state": "cancelled"} for site_id in cancelled_ids]
        (self.folder / "mapping.toml").write_text('[keep]\nstate = ["live"]\n')
        jobs.zones(
            write_csv(self.folder / "register.csv", rows),
            mapping=self.folder / "mapping.toml",
            register=name,
            output=output.address,
            skip_invalid=True,
            keep_history=True,
            **setting.keywords(terminal),
            **options,
        )
        if options.get("overwrite"):
            output.knowledge = Knowledge()
        definition = Definition(setting, self.step, max_distance_km=options.get("max_distance_km"))
        output.knowledge.read(name, sites, register.spoilt_ids, terminal, definition)
        absent_ids = output.knowledge.ids(name) - sites.keys()
        output.knowledge.remove(name, absent_ids if options.get("prune") else cancelled_ids)
        output.keeps_history = True
        return output

    def update(self):
        output = self.random.choice([self.main, self.main, self.other])
        name, terminal = self.random.choice(REGISTERS), self.random.choice(TERMINALS)
        register = self.registers[name]
        for _ in range(self.random.choice([0, 1, 1, 2, 3])):
            self.edit_site(register)
        if self.random.random() < 0.3:
            self.settings[terminal] = self.changed(self.settings[terminal], SETTING_CHOICES)
        mode = self.random.choices(["update", "prune", "changes_only", "overwrite"], [8, 4, 4, 1])[0]
        if mode == "changes_only" and not output.has_zones:
            mode = "update"
        options = {mode: True} if mode == "overwrite" else {"update": True, mode: True}
        if self.random.random() < 0.2:
            options["max_distance_km"] = self.random.choice([0.5, 2])
        site_ids = self.random.sample(SITE_IDS, 2) if mode == "changes_only" else list(register.sites)
        return self.run_zones(output, name, terminal, site_ids, **options)

    def export(self):
        outputs = [self.main, self.other, self.geojson]
        source = self.random.choice([output for output in outputs if output.has_zones])
        target = self.random.choice([output for output in outputs if output is not source])
        layer = self.random.choice([None, "zones"])
        mode = self.random.choice(["update", "update", "update", "overwrite"])
        self.log.append(f"export {source.name} -> {target.name}, layer {layer}, {mode}")
        written = jobs.export(source.address, target.address, layer=layer, **{mode: True}).rows_written
        target.has_channels |= bool(written.get("channels"))
        if layer is None and target is not self.geojson and not target.has_zones:
            target.keeps_history = source.keeps_history
            target.moments = list(source.moments)
        if mode == "overwrite":
            target.knowledge = source.knowledge.copy()
        else:
            target.knowledge.take_in(source.knowledge)
        return target

    def publish(self):
        outputs = [output for output in (self.main, self.other) if output.knowledge.receivers]
        if not outputs:
            return self.update()
        output = self.random.choice(outputs)
        simplify_m = self.random.choice([None, 100])
        self.log.append(f"publish {output.name} beside its zones, simplify_m {simplify_m}")
        published = jobs.publish(output.address, output=output.address, overwrite=True, simplify_m=simplify_m)
        assert not published.to_frame().stale.any()
        output.has_channels = True
        return output

    # Questions

    def place_by(self, zone):
        """Its mast, its tip, a place on its outline, or one between there and the mast; or one beyond or anywhere."""
        mast = np.array([zone.site.lon, zone.site.lat])
        vertices = shapely.get_coordinates(zone.shape)
        tip = vertices[np.argmax(polar(*mast, *vertices.T)[1])]
        vertex = vertices[self.random.randrange(len(vertices))]
        shares = [(tip, 0), (tip, 0.999), (tip, 0.999), (vertex, 0.999), (vertex, self.random.random()), (vertex, 1.2)]
        end, share = self.random.choice([*shares, (np.array(self.near(*mast, 20)), 1)])
        return (mast + share * (end - mast)).tolist()

    def questions(self, zones, terminals, count):
        """Spread evenly over the zones."""
        shuffled = self.random.sample(zones, len(zones))
        for zone in (shuffled * count)[:count]:
            terminal = zone.terminal if zone.terminal in terminals and self.random.random() < 0.85 else None
            yield Question(*self.place_by(zone), zone.site.frequency_ghz, terminal)

    def ask(self, output, question, zones, on=None):
        answer = jobs.lookup(output.address, **question._asdict(), bandwidth_mhz=CHANNEL_MHZ, on=on)
        self.counts["lookups"] += 1
        self.counts[answer.verdict] += 1
        said = f"{output.name} says {answer.verdict} of {question}, on {on or 'this day'}"
        assert answer.verdict != "clear" or not is_excluded(zones, question), f"{said}; a fresh run excludes it"
        assert answer.verdict != "excluded" or is_excluded(zones, question), f"{said}; a fresh run does not"
        if self.database and output is self.main and on is None:
            arguments = question.lon, question.lat, question.frequency_ghz, CHANNEL_MHZ, question.terminal
            query = f"SELECT * FROM {self.schema}.geoitu_lookup(%s, %s, %s, %s, %s)"
            by_sql = self.database.execute(query, arguments).fetchone()
            assert by_sql == (answer.verdict, list(answer.sites), answer.receivers, answer.rejected), said
        return answer

    def check_present(self, output):
        zones, terminals = output.knowledge.fresh_zones(), list(output.knowledge.terminals)
        questions = [*self.questions(zones, terminals, 10), *self.questions(self.earlier_zones, terminals, 2)]
        answers = {question: self.ask(output, question, zones) for question in questions}
        for question, answer in answers.items():
            asked = {question.terminal} if question.terminal else set(terminals)
            assert {terminal.name for terminal in answer.terminals} == asked
        self.earlier_zones += zones
        # The history counts in whole seconds, and keeps the last state of each.
        output.moments = [moment for moment in output.moments if moment.time < self.now]
        if output.keeps_history:
            output.moments.append(Moment(self.now, zones, terminals, answers))

    def check_past(self, output, moments):
        for moment in moments:
            on = moment.time.isoformat()
            for question in self.random.sample(list(moment.answers), 2):
                then, now = moment.answers[question], self.ask(output, question, moment.zones, on)
                assert vars(now) == vars(then), f"{output.name} has changed its answer to {question}, on {on}"
            for question in self.questions(moment.zones, moment.terminals, 1):
                self.ask(output, question, moment.zones, on)

    def check_channels(self, output):
        """Unless it is marked stale, what was published beside the zones covers all that a fresh run excludes."""
        jobs.export(output.address, self.folder / "channels.csv", layer="channels", overwrite=True)
        rows = pd.read_csv(self.folder / "channels.csv")
        if rows.stale.any():
            return
        for zone in output.knowledge.fresh_zones():
            frequency_ghz = zone.site.frequency_ghz
            on_channel = (rows.low_ghz < frequency_ghz) & (frequency_ghz < rows.high_ghz)
            published = shapely.union_all(shapely.from_wkt(rows.WKT[on_channel & (rows.terminal == zone.terminal)]))
            left_out = zone.shape.difference(published).area / zone.shape.area
            assert left_out < 0.001, f"the channels of {output.name} are not stale, and leave out {zone[:2]}"

    def take_step(self, command):
        self.step += 1
        self.counts["steps"] += 1
        self.now += timedelta(seconds=self.random.choice([0, 1, 1, 3600, 86400]))
        output = command()
        self.log[-1] = f"{self.now:%F %T} {self.log[-1]}"
        self.check_present(output)
        past = output.moments[:-1]
        if past:
            self.check_past(output, [past[-1], self.random.choice(past)])
        if output.has_channels:
            self.check_channels(output)

    def check_doubt_ends(self):
        """Once all is up to date, the verdicts are a fresh run's. So calling everything unassessed does not pass."""
        self.now += timedelta(days=1)
        for name, register in self.registers.items():
            register.spoilt_ids.clear()
            for terminal in TERMINALS:
                self.step += 1
                self.run_zones(self.main, name, terminal, list(register.sites), update=True, prune=True)
        zones = self.main.knowledge.fresh_zones()
        for question in [*self.questions(zones, TERMINALS, 20), *self.questions(self.earlier_zones, TERMINALS, 20)]:
            answer = self.ask(self.main, question, zones)
            assert answer.verdict != "unassessed", f"{question} is still in doubt"
            on_channel = [zone for zone in zones if zone.is_asked(question.frequency_ghz, TERMINALS[0])]
            assert (answer.receivers, answer.rejected, answer.not_studied) == (len(on_channel), 0, ())

    def run(self):
        self.take_step(self.update)
        for command in self.random.choices([self.update, self.export, self.publish], [11, 7, 2], k=STEPS - 1):
            self.take_step(command)
        self.check_doubt_ends()
        for output in (self.main, self.other):
            self.check_past(output, output.moments)


def seeds_for(kind):
    if seed := os.environ.get("GEOITU_SEED"):
        yield int(seed)
    elif minutes := os.environ.get("GEOITU_SOAK_MINUTES"):
        end = time.monotonic() + 60 * float(minutes) / len(SEEDS)
        while time.monotonic() < end:
            yield random.SystemRandom().randrange(10**9)
    else:
        yield from SEEDS[kind]


@pytest.mark.parametrize("kind", SEEDS)
def test_no_sequence_of_commands_gives_a_false_clear(kind, request, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GEOITU_CACHE", str(tmp_path / "cache"))
    counts = Counter()
    with ExitStack() as stack:
        url = database = None
        if kind == "postgis":
            url = f"{request.getfixturevalue('postgres')}/postgres"
            database = stack.enter_context(pytest.importorskip("psycopg").connect(url, autocommit=True))
        for seed in seeds_for(kind):
            (folder := tmp_path / str(seed)).mkdir()
            sequence = Sequence(seed, folder, database, url, counts)
            monkeypatch.setattr(runs, "datetime", SimpleNamespace(now=lambda _, sequence=sequence: sequence.now))
            try:
                sequence.run()
            except Exception as error:
                error.add_note("\n".join(sequence.log))
                raise
            counts["sequences"] += 1
    if "GEOITU_SOAK_MINUTES" in os.environ:
        with capsys.disabled():
            names = "sequences", "steps", "lookups", "excluded", "unassessed", "clear"
            print(f"\n{kind}:", ", ".join(f"{counts[name]:,} {name}" for name in names))
    assert counts["excluded"] and counts["unassessed"] and counts["clear"]


@pytest.fixture
def scripted(tmp_path, monkeypatch):
    """For the short sequences below, which random ones meet only now and then."""
    sequence = Sequence(0, tmp_path, None, None, Counter())
    sequence.settings["small"] = Setting(-12, 5, "unpointed", "sf1719")
    monkeypatch.setattr(runs, "datetime", SimpleNamespace(now=lambda _: sequence.now))
    return sequence


def test_a_zone_that_an_export_brings_back_was_absent_meanwhile(scripted):
    main, other = scripted.main, scripted.other
    scripted.run_zones(other, None, "small", "ab", update=True)
    jobs.export(other.address, main.address)
    scripted.now += timedelta(days=1)
    scripted.run_zones(main, None, "small", "a", update=True, prune=True)
    scripted.now += timedelta(days=1)
    jobs.export(other.address, main.address, update=True)
    zone = other.knowledge.fresh_zones()[1]
    lon, lat = shapely.get_coordinates(zone.shape.point_on_surface())[0].tolist()
    question = {"lon": lon, "lat": lat, "frequency_ghz": zone.site.frequency_ghz, "bandwidth_mhz": CHANNEL_MHZ}
    verdicts = [jobs.lookup(main.address, on=f"2026-01-0{day}", **question).verdict for day in (1, 2, 3)]
    assert verdicts == ["excluded", "clear", "excluded"]


def test_the_channels_of_another_output_do_not_pass_for_the_targets(scripted):
    main, other = scripted.main, scripted.other
    for output, register in ((main, "north"), (other, "south")):
        sites = scripted.registers[register].sites
        sites.update({site_id: site._replace(frequency_ghz=28.35, antenna="omni") for site_id, site in sites.items()})
        scripted.run_zones(output, register, "small", "ab", update=True)
        jobs.publish(output.address, output=output.address)
    jobs.export(other.address, main.address, update=True)
    main.knowledge.take_in(other.knowledge)
    scripted.check_channels(main)
