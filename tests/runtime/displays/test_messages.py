import json
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout, read_layout
from stellwerk.files.shipped import LAYOUTS, shipped
from stellwerk.runtime.displays.feed import Feed, Health
from stellwerk.runtime.displays.plan import layout_payload, parse_layout
from stellwerk.runtime.displays.state import state_of
from stellwerk.runtime.displays.topics import box_level, payload
from tests.support.displays import LINE, busy_demo, spoiled

BEAT = payload({"run": "r", "number": 1, "clock": 60.0})


@pytest.mark.parametrize("name", shipped(LAYOUTS))
def test_a_published_layout_draws_as_the_box_does(name):
    layout = load_layout(name)
    copy = parse_layout(layout_payload(layout))
    assert copy.panel == layout.panel
    assert list(copy.track.links.items()) and dict(copy.track.links) == dict(layout.track.links)
    assert [(n, e.length) for n, e in copy.track.elements.items()] == [
        (n, e.length) for n, e in layout.track.elements.items()
    ]
    assert {n: s.at for n, s in copy.signals.items()} == {n: s.at for n, s in layout.signals.items()}
    assert copy.detector == layout.detector and copy.counters.keys() == layout.counters.keys()


@pytest.mark.parametrize("name", ["007", "null", "a.b", 'x": {', "🚂 ü", "a,\u00a0b", "a\u2028b\x85c"])
def test_any_name_is_published_as_it_is(name):
    text = f"format: 1\nblocks: {{{json.dumps(name, ensure_ascii=name[0] == 'a')}: {{length: 10}}}}"
    assert list(parse_layout(layout_payload(read_layout(Document(text, "t")))).track.blocks) == [name]


def test_nothing_of_the_hardware_or_the_comments_is_published():
    login = "{host: secret-host, username: secret-user, password_env: SECRET}"
    text = LINE.format(z21=1, mqtt=login) + "# the password is secret\n"
    published = layout_payload(read_layout(Document(text, "t"))).lower()
    assert not any(word in published for word in (b"secret", b"hardware", b"rbus"))


def test_a_broker_is_a_device_only_if_something_is_wired_to_it():
    text = LINE.format(z21=1, mqtt="{host: broker, box_name: North}")
    hardware = read_layout(Document(text, "t")).hardware
    assert (hardware.names, hardware.displays.name) == (("z21",), "North")
    for wired in ("accessories: {Lamp: {drive: {mqtt: lamp}}}", "signals: {S: {at: A.b, drive: {mqtt: s}}}"):
        assert read_layout(Document(text + wired, "t")).hardware.names == ("z21", "mqtt")


def test_a_name_is_one_level_of_a_topic():
    assert [box_level("Gleis 1/Süd +#"), box_level("#", twin=True)] == ["gleis-1-süd", "box-twin"]


def fed(*kinds):
    _, messages = busy_demo()
    feed = Feed()
    for kind in kinds:
        feed.receive(0.0, kind, messages[kind], True)
    return feed


@pytest.mark.parametrize("order", [("layout", "state"), ("state", "layout")])
def test_the_watcher_sees_what_the_box_sees(order):
    view, seen = busy_demo()[0], fed(*order).picture.view
    assert any(train.speed for train in view.trains.values()) and view.aspects
    assert state_of(seen) == state_of(view)
    assert {n: replace(e, passage=e.passage and e.passage[:5]) for n, e in seen.elements.items()} == {
        n: replace(e, passage=e.passage and e.passage[:5]) for n, e in view.elements.items()
    }


def test_only_a_fresh_heartbeat_for_this_very_state_makes_it_live():
    feed = fed("layout", "state")
    feed.receive(1, "heartbeat", BEAT, True)
    feed.receive(1, "heartbeat", BEAT.replace(b":1,", b":2,"), False)
    feed.receive(1, "heartbeat", BEAT.replace(b'"r"', b'"s"'), False)
    assert feed.health(1) is Health.WAITING
    feed.receive(2, "heartbeat", BEAT, False)
    assert [feed.health(4.9), feed.health(5.1)] == [Health.LIVE, Health.STALE]
    for run, word, health in (
        ("s", "lost", Health.LIVE),
        ("r", "lost", Health.LOST),
        ("r", "closed", Health.CLOSED),
    ):
        feed.receive(2, "status", payload({"run": run, "status": word}), False)
        assert feed.health(2) is health
    feed.receive(9, "heartbeat", BEAT, False)
    assert feed.health(9) is Health.LIVE


@cache
def a_feed():
    return fed("layout", "state")


@given(
    st.sampled_from(["layout", "state", "status", "heartbeat", "other"]),
    st.binary() | st.text().map(str.encode),
)
def test_garbage_changes_nothing(kind, raw):
    feed = a_feed()
    before = feed.picture
    feed.receive(0, kind, raw, False)
    assert feed.picture is before and feed.health(0) is Health.WAITING


@settings(max_examples=25)
@given(st.data())
def test_a_spoiled_layout_leaves_the_picture(data):
    feed = a_feed()
    before = feed.picture
    feed.receive(0, "layout", data.draw(spoiled(busy_demo()[1]["layout"])), False)
    assert feed.picture is before
