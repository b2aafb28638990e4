"""The chatter filter, lost edges and spare pins, with no port."""

from collections import Counter
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.gpio.session import RETRY, GpioSession
from stellwerk.model.events import EdgesLost, SensorsLost, SensorsRead
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.header import BCM_OF_PIN, POWER_PINS
from stellwerk.model.wiring import Input
from tests.support.lab import Lab
from tests.support.pi import DETECTOR, ENTRY, EXIT, Virtual, ladder, untimed

CLEAR = {ENTRY: True, DETECTOR: True, EXIT: False}
SENSOR = {ENTRY: "Entry", DETECTOR: "Detector", EXIT: "Exit"}


def started(layout=None):
    session = GpioSession(layout or ladder())
    session.start(0.0)
    assert session.take_output() == [("claim", (ENTRY, DETECTOR, EXIT))]
    session.receive(0.0, ("levels", CLEAR))
    session.wake(session.next_wake())
    (first,) = session.take_events()
    assert dict(first.readings) == {"Entry": False, "Detector": False, "Exit": False}
    return session


def toggles(line, *stamps):
    return [(stamp, line, CLEAR[line] == bool(n % 2), n + 1) for n, stamp in enumerate(stamps)]


def edges_of(events):
    """Each as (sensor, active, when it happened)."""
    return [(*reading, round(e.time - e.ago, 6)) for e in events for reading in e.readings]


def test_the_header_has_forty_pins_and_each_line_once():
    assert sorted([*BCM_OF_PIN, *POWER_PINS]) == list(range(1, 41))
    assert sorted(BCM_OF_PIN.values()) == list(range(28))


@pytest.mark.parametrize("line", [ENTRY, EXIT])
def test_an_edge_is_reported_after_the_chatter_time_with_its_age(line):
    session = started()
    session.receive(1.001, ("edges", toggles(line, 1.0)))
    assert not session.take_events() and session.next_wake() == pytest.approx(1.004)
    session.wake(1.006)
    assert edges_of(session.take_events()) == [(SENSOR[line], True, 1.0)] and session.next_wake() is None


def test_a_coupling_gap_survives_a_late_read_and_stray_pulses_do_not():
    session = started()
    session.receive(9, ("edges", toggles(ENTRY, 1, 1.002, 2, 2.1, 2.1002, 2.3, 2.31, 2.6)))
    session.wake(9)
    events = session.take_events()
    assert [edge[1:] for edge in edges_of(events)] == [(True, 2), (False, 2.3), (True, 2.31), (False, 2.6)]
    assert len(events) == 4


def test_a_level_read_in_a_stray_pulse_is_not_reported():
    session = GpioSession(ladder())
    session.receive(0.0, ("levels", CLEAR | {ENTRY: False}))
    session.receive(0.001, ("edges", [(0.001, ENTRY, True, 1)]))
    session.wake(1)
    assert [active for _, active, _ in edges_of(session.take_events())] == [False] * 3


@pytest.mark.parametrize(("line", "lost"), [(ENTRY, [EdgesLost("Entry")]), (DETECTOR, [])])
def test_a_sequence_gap_has_the_level_read_again(line, lost):
    session = started()
    session.receive(2, ("edges", toggles(line, 1, 1.1, 1.2, 1.3)[2:]))
    assert untimed(session.take_events()) == lost and session.take_output() == [("read", (line,))]
    session.receive(2, ("levels", {line: True}))
    session.receive(3, ("edges", [(3, line, False, 5)]))
    session.wake(4)
    assert [edge[:2] for edge in edges_of(session.take_events())] == [
        (SENSOR[line], False),
        (SENSOR[line], True),
    ]


def test_a_lost_chip_is_reported_once_and_asked_for_again():
    session = started()
    for now in (1, 1 + RETRY):
        session.receive(now, ("lost", "Gone."))
        session.wake(session.next_wake())
        assert session.take_output() == [("claim", (ENTRY, DETECTOR, EXIT))]
    assert untimed(session.take_events()) == [SensorsLost(("Entry", "Exit", "Detector"))]
    assert (session.status.state, session.status.last_error, session.status.inputs) == ("down", "Gone.", {})


def test_listening_shows_the_spare_pins_but_leaves_i2c_and_the_serial_port():
    rig = Virtual("gpio", ladder())
    rig.session.listen(0, True)
    rig.wait(1)
    rig.twin.counterparts["gpio"].levels([(Input("pin", 40), True)])
    rig.wait(1)
    status = rig.session.status
    assert {wire for wire, low in status.inputs.items() if low} == {Input("pin", 40), Input("bcm", EXIT)}
    assert status.changes == {Input("pin", 40): 1} and len(rig.events) == 1
    assert BCM_OF_PIN.keys() - {w.address for w in status.inputs if w.bus == "pin"} == {
        3,
        5,
        8,
        10,
        13,
        27,
        28,
    }
    rig.session.listen(rig.now, False)
    rig.wait(1)
    assert len(rig.session.status.inputs) == 3


def test_no_pin_is_borrowed_beside_a_bus_whose_pins_are_not_known():
    session = started(ladder(bus=3))
    session.listen(1, True)
    assert session.take_output() == [("borrow", ())]


def test_a_flickering_barrier_counts_a_train_as_a_steady_one_does():
    def counted(flicker):
        lab = Lab("terminus", scramble=False)
        for sensor in lab.layout.reporting if flicker else ():
            lab.instructor.inject(Fault(FaultKind.FLICKER, sensor=sensor))
        train = next(iter(lab.layout.trains))
        blocks = lab.layout.track.blocks
        lab.move(
            train, next(b for b, free in lab.reachable(train).items() if free and not blocks[b].neighbour)
        )
        lab.run()
        assert lab.arrivals and not lab.alarms and not lab.accidents
        return lab.simulation.sessions["gpio"].status.changes

    assert counted(flicker=True) == counted(flicker=False) != {}


LENGTHS = st.lists(st.integers(1, 39) | st.integers(41, 3000), max_size=25)  # in 0.1 ms


@given(st.fixed_dictionaries(dict.fromkeys(SENSOR, LENGTHS)), st.lists(st.integers(1, 2000), max_size=30))
def test_what_lasts_is_reported_in_order_however_the_edges_are_read(lengths, pauses):
    edges, expected = [], []
    for line, steps in lengths.items():
        stamps = [1 + ticks / 10_000 for ticks in accumulate(steps)]
        edges += toggles(line, *stamps)
        steady = False
        for n, (stamp, lasts) in enumerate(zip(stamps, [*steps[1:], 41], strict=False)):
            if lasts > 40 and steady != (n % 2 == 0):
                steady = not steady
                expected.append((SENSOR[line], steady, round(stamp, 6)))
    session, read = started(), 0
    for now in [*(1 + ticks / 10_000 for ticks in accumulate(pauses)), 100]:
        session.receive(now, ("edges", [edge for edge in edges if read < edge[0] <= now]))
        session.wake(read := now)
    reported = edges_of(session.take_events())
    assert Counter(reported) == Counter(expected)
    assert [edge[2] for edge in reported] == sorted(edge[2] for edge in expected)


ANY_EDGE = st.tuples(st.floats(0, 2), st.sampled_from([*SENSOR, 5, 99]), st.booleans(), st.integers(0, 4))
ANY_ITEM = st.one_of(
    st.tuples(st.just("edges"), st.lists(ANY_EDGE, max_size=6)),
    st.sampled_from([("lost", "Gone."), ("overflow", (ENTRY, 5))]),
    st.booleans(),
)


@given(st.lists(ANY_ITEM, max_size=20))
def test_whatever_comes_a_counting_sensors_edges_alternate_until_it_is_lost(items):
    session, last = started(), False
    for step, item in enumerate(items):
        now = 1 + step * 0.3
        session.listen(now, item) if isinstance(item, bool) else session.receive(now, item)
        session.wake(now)
        for _, lines in session.take_output():
            session.receive(now, ("levels", dict.fromkeys(lines, True)))
        for event in session.take_events():
            if not isinstance(event, SensorsRead):
                last = None if event.__class__ is SensorsLost or event.sensor == "Entry" else last
            elif (active := dict(event.readings).get("Entry")) is not None:
                assert active != last and event.ago >= 0
                last = active
        assert session.status.inputs.get(Input("pin", 11)) == last
