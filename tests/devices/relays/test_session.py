"""The session against the twin's card, on a bus that fails, under a watchdog, in a program that freezes."""

from itertools import pairwise
from math import inf

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.devices.relays.session import STALE, RelaySession
from stellwerk.model.commands import DeclareLie, DeclareTrain, SetPoints, StopAll
from stellwerk.model.events import DeviceFault, PointsFailed, PointsRead
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie
from stellwerk.twin import Twin
from tests.support.pi import HIGH, LOW, Virtual, ladder, untimed

S, D = Lie.STRAIGHT, Lie.DIVERGING
NAMES = [f"W{n}" for n in range(1, 11)]


class Bench:
    """Items are numbered from 0. The program freezes after those in ``freezes``, for so many seconds."""

    def __init__(self, layout=None, known=True):
        layout = layout or ladder()
        self.twin = Twin(layout, ())
        self.card = self.twin.counterparts["relays"]
        self.session = RelaySession(layout)
        self.now, self.deadline, self.count = 0.0, inf, 0
        self.events, self.writes = [], []
        self.refuse = lambda item: None
        self.freezes = {}
        self.session.start(0.0)
        self.wait(1)
        self.at_start, self.writes, self.count = self.writes, [], 0
        if known:
            self.send(*(DeclareLie(name, S) for name in layout.track.junctions))

    def send(self, *commands):
        for command in commands:
            self.twin.observe(self.now, command)
            self.session.command(self.now, command)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            while items := self.session.take_output():
                answer = self._carry_out(*items)
                self.pass_time(self.now + self.freezes.get(self.count, 0))
                self.count += 1
                self.session.receive(self.now, answer)
            self.events += untimed(self.session.take_events())
            due = self.session.next_wake()
            if due is None or due > end:
                break
            self.pass_time(due)
            self.session.wake(self.now)
        self.pass_time(end)

    def pass_time(self, until):
        if self.deadline <= until:
            self.now, self.deadline = max(self.now, self.deadline), inf
            if not self._carry_out(("write", HIGH, 0xFF)):
                self._carry_out(("write", LOW, 0xFF))
        self.now = max(self.now, until)
        self.twin.advance(self.now)

    def _carry_out(self, item):
        if refusal := self.refuse(item):
            return refusal
        if item[0] == "deadline":
            self.deadline = inf if item[1] is None else self.now + item[1]
        else:
            self.twin.deliver(self.now, "relays", item)
            self.writes.append((self.now, *item[1:]))
            assert not self.coil_on or self.deadline < inf or item[1] == LOW, "a pulse that nobody times"
        return None

    @property
    def coil_on(self):
        return any(relay >= 12 for relay in self.card.on)

    @property
    def bytes(self):
        return [write[1:] for write in self.writes]

    @property
    def pulses(self):
        """The length of each."""
        high = [(time, byte) for time, address, byte in self.writes if address == HIGH]
        return [off - on for (on, byte), (off, _) in pairwise(high) if byte < 0xF8]


def test_the_card_is_idled_at_start_with_the_pulse_relays_first():
    bench = Bench()
    assert [write[1:] for write in bench.at_start] == [(HIGH, 0xFF), (LOW, 0xFF)]
    assert bench.session.status.state == "up"


@pytest.mark.parametrize(
    ("points", "low", "held", "pulsed"),
    [("W1", 0xFD, 0xFF, 0x7F), ("W4", 0xFB, 0xFF, 0xBF), ("W8", 0xBF, 0xFF, 0xEF), ("W10", 0xFF, 0xFE, 0xF6)],
)
def test_a_throw_holds_the_partner_straight(points, low, held, pulsed):
    bench = Bench()
    bench.send(SetPoints(points, D))
    bench.wait(0.39)
    assert bench.coil_on and not bench.events and not bench.session.settled
    bench.wait(1)
    assert bench.bytes == [(HIGH, held), (LOW, low), (HIGH, pulsed), (HIGH, held), (HIGH, 0xFF), (LOW, 0xFF)]
    assert bench.pulses == [pytest.approx(0.3)]
    assert bench.events == [PointsRead(points, D)]
    assert [name for name in NAMES if bench.twin.lie(name) is D] == [points]
    assert bench.session.settled and bench.deadline == inf and not bench.twin.findings


def test_ten_points_take_five_pulses_whatever_their_order_and_polarity():
    bench = Bench(ladder(inverted=(2, 5, 9)), known=False)
    wanted = {name: D if n % 3 else S for n, name in enumerate(sorted(NAMES, key=lambda name: name[::-1]))}
    bench.send(*(SetPoints(*order) for order in wanted.items()))
    bench.wait(3)
    assert len(bench.pulses) == 5
    assert {name: bench.twin.lie(name) for name in NAMES} == wanted
    assert set(bench.events) == {PointsRead(*order) for order in wanted.items()}
    assert not bench.twin.findings


def test_the_longest_pulse_leaves_the_watchdog_time_to_end_it():
    bench = Bench(ladder(pulse=0.5))
    bench.send(SetPoints("W1", D))
    bench.wait(0.2)
    bench.pass_time(10)
    assert bench.pulses == [pytest.approx(0.48)]


def test_nothing_is_pulsed_while_the_partners_lie_is_unknown():
    bench = Bench(known=False)
    bench.send(SetPoints("W3", D))
    bench.wait(2)
    assert bench.events == [PointsFailed("W3")] and not bench.writes
    assert '"W4"' in bench.session.status.last_error


def test_points_with_no_partner_need_none():
    bench = Bench(ladder(points=3), known=False)
    bench.send(SetPoints("W3", D))
    bench.wait(2)
    assert bench.events == [PointsRead("W3", D)]


def test_a_declared_train_shows_how_the_points_under_it_lie():
    bench = Bench(known=False)
    way = ladder().track.passage("W2", "toe", "straight")
    bench.send(DeclareTrain(Placed(Train("Wagon", (10.0,)), (Span(way, 0, 10),))), SetPoints("W1", D))
    bench.wait(2)
    assert [bench.twin.lie("W1"), bench.twin.lie("W2")] == [D, S]


def test_a_repeat_takes_no_second_pulse_and_a_change_of_mind_is_reported_once():
    bench = Bench()
    bench.send(SetPoints("W1", D))
    bench.wait(0.2)
    bench.send(SetPoints("W1", D))
    bench.wait(2)
    assert len(bench.pulses) == 1
    bench.send(SetPoints("W1", S))
    bench.wait(0.2)
    bench.send(SetPoints("W1", D))
    bench.wait(2)
    assert bench.events == [PointsRead("W1", D)] * 2 and bench.twin.lie("W1") is D


def test_a_stop_all_drops_no_throw():
    bench = Bench()
    bench.send(SetPoints("W1", D), SetPoints("W3", D), StopAll())
    bench.wait(2)
    assert bench.events == [PointsRead("W1", D), PointsRead("W3", D)]


def test_closing_finishes_the_pulse_and_begins_no_other():
    bench = Bench()
    bench.send(SetPoints("W1", D), SetPoints("W3", D))
    bench.wait(0.2)
    bench.session.close(bench.now)
    bench.wait(2)
    assert bench.pulses == [pytest.approx(0.3)] and not bench.card.on and bench.session.settled


@pytest.mark.parametrize("from_item", [0, 3])
def test_there_is_no_pulse_without_a_watchdog(from_item):
    bench = Bench()
    bench.refuse = lambda item: "Deaf." if item[0] == "deadline" and bench.count >= from_item else None
    bench.send(SetPoints("W1", D))
    bench.wait(2)
    assert bench.events == [PointsFailed("W1")] and not bench.pulses and not bench.card.on


def test_a_dead_card_fails_every_throw_and_recovers_by_itself():
    bench = Bench()
    bench.refuse = lambda item: "Dead." if item[:2] == ("write", HIGH) else None
    bench.send(SetPoints("W1", D), SetPoints("W3", D))
    bench.wait(2)
    bench.send(SetPoints("W5", D))
    bench.wait(0)
    assert bench.events == [PointsFailed("W1"), PointsFailed("W3"), PointsFailed("W5")]
    assert (bench.session.status.state, bench.session.status.last_error) == ("down", "Dead.")
    bench.refuse = lambda item: None
    bench.wait(1)
    bench.send(SetPoints("W1", D))
    bench.wait(1)
    assert bench.session.status.state == "up" and bench.events[3:] == [PointsRead("W1", D)]


def test_a_stuck_coil_is_a_fault_and_keeps_its_direction_relays():
    bench = Bench()
    bench.send(SetPoints("W1", D))
    bench.wait(0.2)
    bench.refuse = lambda item: "Dead." if item[:2] == ("write", HIGH) else None
    bench.wait(3)
    assert [type(event) for event in bench.events] == [PointsFailed, DeviceFault]
    assert bench.card.on == {2, 16} and not bench.session.settled
    bench.refuse = lambda item: None
    bench.wait(0.1)
    assert not bench.card.on and bench.session.settled
    assert [finding.kind for finding in bench.twin.findings] == ["coil"]


@pytest.mark.parametrize("item", range(4))
def test_a_freeze_before_the_pulse_begins_the_sequence_anew(item):
    bench = Bench()
    bench.freezes = {item: 1.0}
    bench.send(SetPoints("W1", D))
    bench.wait(3)
    assert bench.events == [PointsRead("W1", D)] and len(bench.pulses) == 1 and not bench.twin.findings


def test_a_freeze_around_the_start_of_the_pulse_puts_the_partner_in_doubt():
    bench = Bench()
    bench.freezes = {4: 1.0}
    bench.send(SetPoints("W1", D))
    bench.wait(3)
    assert bench.events == [PointsFailed("W1"), PointsFailed("W2")]


def test_orders_from_before_a_long_freeze_are_not_carried_out():
    bench = Bench()
    bench.freezes = {1: STALE + 1}
    bench.send(SetPoints("W1", D), SetPoints("W3", D))
    bench.wait(10)
    assert set(bench.events) == {PointsFailed("W1"), PointsFailed("W3")} and not bench.pulses


def test_a_change_of_mind_that_goes_stale_is_the_last_word():
    bench = Bench()
    bench.freezes = {5: STALE + 1}
    bench.send(SetPoints("W1", D))
    bench.wait(0.2)
    bench.send(SetPoints("W1", S))
    bench.wait(10)
    assert bench.events == [PointsFailed("W1")]


ORDERS = st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(Lie), st.floats(0, 0.6)), max_size=12)


@settings(max_examples=150)
@given(
    ORDERS,
    st.dictionaries(st.integers(0, 50), st.floats(0, 1) | st.just(8.0), max_size=6),
    st.sets(st.integers(0, 50), max_size=4),
)
def test_no_orders_freezes_or_passing_errors_do_harm_or_go_unanswered(orders, freezes, errors):
    bench = Bench(ladder(inverted=(3, 10)))
    bench.freezes = freezes
    noise = dict.fromkeys(errors, "Noise.")
    bench.refuse = lambda item: noise.pop(bench.count, None)
    told = {}
    for points, lie, pause in orders:
        told[points] = len(bench.events), lie
        bench.send(SetPoints(points, lie))
        bench.wait(pause)
    bench.wait(60)
    # A freeze, with an error in the same pulse, leaves neither the box nor the watchdog to end it.
    assert {finding.kind for finding in bench.twin.findings} <= ({"coil"} if freezes and errors else set())
    assert bench.session.settled and not bench.card.on
    for points, (since, lie) in told.items():
        last = [event for event in bench.events[since:] if getattr(event, "points", None) == points][-1]
        assert last == PointsFailed(points) or (
            last == PointsRead(points, lie) and bench.twin.lie(points) is lie
        )


def test_it_runs_in_the_simulation():
    rig = Virtual("relays", ladder(), scramble=True)
    rig.send(*(SetPoints(name, D) for name in NAMES))
    rig.wait(3)
    assert {rig.twin.lie(name) for name in NAMES} == {D} and not rig.twin.findings
    assert len(rig.events) == 10
