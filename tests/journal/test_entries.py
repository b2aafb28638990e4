import json
from math import inf

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stellwerk.journal.codes import WORDINGS
from stellwerk.journal.entries import event_of, record_of
from stellwerk.model import border, commands, events, requests, rule_requests
from stellwerk.model.notes import Code
from stellwerk.model.records import Kind, Severity
from stellwerk.model.stock import Train, place_in
from stellwerk.model.track import Block, Lie, Port

BASES = {events.Event, requests.Request, requests.Order, commands.Command, commands.Declaration}
BASES |= {requests.TrafficRequest, rule_requests.RuleRequest}
BASES |= {border.BorderEvent, border.BorderRequest, border.NetCommand}
ITEMS = sorted(
    {
        item
        for module in (events, requests, rule_requests, commands, border)
        for item in vars(module).values()
        if isinstance(item, type) and issubclass(item, (events.Event, commands.Command))
    }
    - BASES,
    key=lambda item: item.__name__,
)
PLACED = place_in(Train("Goods", (12.1, 0.1 + 0.2), "V100", dwell=3.5), Block("West", 400, 22.2), "b", 10)


def through_json(record):
    return record._replace(data=json.loads(json.dumps(record.data, allow_nan=False)))


def test_every_event_and_command_has_a_code_of_its_own():
    assert set(WORDINGS) == set(ITEMS)
    assert len({wording.code for wording in WORDINGS.values()}) == len(ITEMS)


@pytest.mark.parametrize("kind", ITEMS)
@settings(max_examples=8, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_any_item_becomes_a_record_of_json_values_and_an_event_comes_back(kind, data):
    item = data.draw(st.from_type(kind))
    record = record_of(1.5, item)
    assert through_json(record) == record
    assert record.message
    assert set(record.data) == set(item.__dataclass_fields__)
    if isinstance(item, events.Event):
        assert repr(event_of(through_json(record))) == repr(item)


@pytest.mark.parametrize(
    "event",
    [
        events.Started((PLACED,), ("Goods",), clamped=(("W1", Lie.DIVERGING),), counters=(("a", 2),)),
        requests.Throttle("007", -inf, time=0.1 + 0.2),
    ],
)
def test_an_event_comes_back_exactly(event):
    back = event_of(through_json(record_of(9, event)))
    assert back == event
    assert hash(back) == hash(event)


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        (
            requests.Move("Goods", "Track 2", via=("West",)),
            ("event", "info", "request.move", "Goods", "Track 2", "Move Goods to Track 2 via West."),
        ),
        (
            events.SensorsRead((("S1", True), ("S2", False))),
            ("event", "debug", "event.sensors", None, None, "Sensors: S1 occupied, S2 free."),
        ),
        (
            events.Garbled("z21", "{too short}"),
            ("event", "warning", "event.garbled", None, None, "Skipped malformed data from z21: {too short}"),
        ),
        (
            commands.Drive(4, 128, 9, True, "Ore", Port("West", "a")),
            ("command", "debug", "command.drive", "Ore", None, "Loco 4: step 9 forward, as far as West.a."),
        ),
        (
            commands.SetPoints("W1", Lie.DIVERGING),
            ("command", "info", "command.points", None, "W1", "W1 to diverging."),
        ),
    ],
)
def test_wording(item, expected):
    assert record_of(2.0, item)[:-1] == (2.0, *expected)


@pytest.mark.parametrize(
    ("kind", "severity"),
    [(Kind.NOTE, Severity.INFO), (Kind.REFUSAL, Severity.WARNING), (Kind.ALARM, Severity.ALARM)],
)
def test_a_note_keeps_its_code_kind_and_details(kind, severity):
    note = Code("route.blocked", kind, "{train} waits for {other}.")("Goods", "W1", other="Ore", by=("a",))
    details = {"other": "Ore", "by": ["a"]}
    assert record_of(3, note) == (3, kind, severity, "route.blocked", "Goods", "W1", note.message, details)
