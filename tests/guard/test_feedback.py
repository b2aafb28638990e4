"""What stops everything at once, what does not, and what a finding holds."""

from dataclasses import replace

import pytest

from stellwerk.guard import Position
from stellwerk.model.commands import DeclareClear, DeclareTrain, PowerOn, SetPoints, StopAll
from stellwerk.model.events import DeviceFault, LinkDown, LinkUp, Power, PowerRead, SensorsRead, Thawed
from stellwerk.model.requests import PlaceTrain
from stellwerk.model.stock import Span
from stellwerk.model.track import Lie
from tests.support.guarded import Guarded, station, with_sensors

RING = """
format: 1
name: Ring
blocks: {A: {length: 200}, B: {length: 200}, C: {length: 200}}
links: [[A.b, B.a], [B.b, C.a], [C.b, A.a]]
locos: {Red: {address: 1, max_speed: 126}}
"""


@pytest.mark.parametrize(
    ("event", "audit"),
    [
        (SensorsRead((("West", 1),)), [1, 1, 4]),
        (SensorsRead((("West", True), ("West", False))), [1, 1, 4]),
        (SensorsRead(("nonsense",)), [1, 1, 4]),
        (DeviceFault("R-BUS", "no answer"), [1, 8, 4]),
        (SensorsRead((("East", True),)), [4, 9, 2]),
        (SensorsRead((("Elsewhere", False),)), [4, 11, 2]),
    ],
)
def test_bad_feedback_stops_everything_at_once(event, audit):
    rig = station()
    stop = rig.order("Blue", 0)
    assert rig.tell(event, stop) == [stop, StopAll()]
    [finding] = rig.guard.findings
    assert finding.stops_everything
    assert finding.audit() == bytes([*audit, 0, 1, 0])


def test_nothing_is_set_going_along_with_a_stop():
    rig = station()
    assert rig.tell(DeviceFault("R-BUS", "dead"), PowerOn(), rig.order("Red", 9, "Main.b")) == [StopAll()]


@pytest.mark.parametrize("sensor", ["East", "Elsewhere"])
def test_a_standing_cause_does_not_stop_everything_again(sensor):
    rig = station()
    rig.read(**{sensor: True})
    rig.send(PowerOn())
    rig.wait(5)
    assert rig.read(**{sensor: True}) == []
    assert rig.drive("Red", 40, "Main.b")
    assert len(rig.codes) == 1


def test_a_report_that_is_not_worked_off():
    rig = station()
    rig.guard.observe(SensorsRead((("West", True),), time=rig.now))
    assert rig.guard.review(rig.now, []) == [StopAll()]
    assert rig.send(PowerOn()) == [PowerOn()]
    assert [finding.audit()[:3] for finding in rig.guard.findings] == [bytes([2, 10, 3])]


def test_what_the_layout_lacks_is_code_3():
    rig = station()
    good = rig.placed("Blue", "East.b", 200)
    [span] = good.spans
    drive = rig.order("Red", 5, "Main.b")
    for command in (
        DeclareTrain(replace(good, train=replace(good.train, loco="Green"))),
        DeclareTrain(replace(good, spans=(Span(span.passage._replace(length=500), 0, 60),))),
        DeclareTrain(replace(good, spans=(Span(span.passage, 380, 440),))),
        DeclareTrain(replace(good, spans=(span, span))),
        DeclareTrain(replace(good, spans=())),
        DeclareClear("Elsewhere"),
        rig.order("Red", 5, "Main.c"),
        rig.order("Red", 5),
        rig.order("Blue", 5, "Main.b"),
        replace(drive, step=127),
    ):
        rig.guard.findings.clear()
        assert rig.send(command) == [StopAll()]
        assert rig.codes == [3]
        rig.send(PowerOn())


def test_an_exception_is_code_4_and_stops_still_pass():
    rig = station()
    rig.drive("Red", 40, "Main.b")
    stop = rig.order("Red", 0)
    assert rig.send(DeclareTrain(None), stop) == [stop, StopAll()]
    assert rig.guard.findings[0].audit()[:3] == bytes([0, 4, 1])
    assert rig.guard.review(float("nan"), [stop]) == [stop, StopAll()]


def test_an_edge_next_to_a_train_is_no_code_9_even_across_undetected_points():
    rig = station("West", "Main", "East")
    assert rig.read(Main=True) == []
    assert not rig.drive("Red", 40, "Main.b")


def test_detectors_that_come_up_with_the_power_are_no_code_9():
    rig = station()
    rig.tell(PowerRead(Power.OFF))
    rig.wait(5)
    rig.tell(PowerRead(Power.ON))
    rig.wait(0.5)
    assert rig.read(East=True) == []


@pytest.mark.parametrize("order", ["declared first", "in one go", "announced"])
def test_a_train_put_on_by_hand_is_no_ghost(order):
    rig = station()
    placed = rig.placed("Blue", "East.b", 390)
    declaration = DeclareTrain(placed, by_hand=True)
    if order == "declared first":
        rig.send(declaration)
    elif order == "announced":
        rig.tell(PlaceTrain(placed.train, "East", "b"))
    rig.wait(5)
    rig.read(*([declaration] if order == "in one go" else []), East=True)
    assert rig.codes == []


@pytest.mark.parametrize("seconds", [7.5, 11, 13])
def test_an_edge_puts_the_head_on_the_boundary(seconds):
    rig = station()
    rig.drive("Red", 36, "Main.b")
    rig.wait(seconds)
    rig.read(W1=True)
    assert rig.guard.next_wake - rig.now == pytest.approx(29.6, abs=0.2)
    due = rig.guard.next_wake
    for _ in range(15):
        rig.wait(0.02)
        rig.read(W1=False)
        rig.wait(0.02)
        rig.read(W1=True)
    assert (rig.guard.next_wake, rig.codes) == (due, [])


def test_an_edge_found_by_a_poll_leaves_a_head_that_fits_it():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    due = rig.guard.next_wake
    rig.wait(11.4)
    rig.tell(SensorsRead((("W1", True),), within=0.5))
    assert rig.guard.next_wake == pytest.approx(due)


def test_an_edge_far_ahead_is_an_obstacle_and_no_arrival():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    rig.wait(2)
    rig.read(W1=True)
    assert rig.codes == [32]
    assert rig.guard.findings[0].positions == (Position("Red", "West", 1),)


def test_points_that_a_fast_train_has_left_are_free_though_its_reckoned_tail_is_on_them():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    for seconds, readings in ((9, {"W1": True}), (2, {"Main": True}), (4, {"West": False, "W1": False})):
        rig.wait(seconds)
        rig.read(**readings)
    rig.drive("Red", 0)
    rig.wait(1)
    assert rig.send(SetPoints("W1", Lie.DIVERGING))
    rig.wait(5)
    rig.read(W1=True)
    assert rig.drive("Red", 36, "Main.b")
    assert rig.codes == []


@pytest.mark.parametrize("outage", [LinkDown("silent"), Thawed(0.1)])
def test_a_train_that_ran_unobserved_is_found_again_inside_its_authority(outage):
    rig = station()
    rig.drive("Red", 72, "East.b")
    rig.tell(outage)
    rig.wait(15)
    rig.tell(LinkUp(), rig.order("Red", 0))
    rig.tell(PowerRead(Power.ON))
    rig.read(West=False, Main=True)
    rig.wait(5)
    assert rig.drive("Red", 72, "East.b")
    rig.wait(7)
    rig.read(W2=True)
    assert rig.codes == []


def test_a_train_follows_its_own_trail_round_a_ring():
    rig = Guarded(with_sensors("A", "B", "C", text=RING))
    rig.place("Red", "A.b", 100)
    rig.drive("Red", 72, "C.b")
    rig.wait(5)
    for behind, here in ["AB", "BC", "CA"] * 3:
        rig.read(**{here: True})
        rig.wait(3)
        rig.read(**{behind: False})
        assert rig.drive("Red", 72, f"{behind}.b")
        rig.wait(7)
    assert rig.codes == []


def test_the_audit_gives_the_first_two_trains_in_file_order():
    blocks = "".join(f"  B{number}: {{length: 100}}\n" for number in range(1, 301))
    trains = "".join(
        f"  {name}: {{length: 20, at: {block}, facing: b}}\n"
        for name, block in (("Z", "B300"), ("A", "B254"))
    )
    rig = Guarded(f"format: 1\nname: Long\nblocks:\n{blocks}trains:\n{trains}")
    rig.send(DeclareTrain(rig.placed("New", "B7.b", 90)))
    rig.send(*(DeclareTrain(placed) for placed in reversed(rig.layout.trains.values())))
    rig.send(SetPoints("W9", Lie.STRAIGHT))
    [finding] = rig.guard.findings
    assert [position.train for position in finding.positions] == ["Z", "A", "New"]
    assert finding.audit() == bytes([3, 17, 5, 0, 255, 254])


def test_an_edge_on_track_that_the_train_has_run_through_does_not_set_it_back():
    rig = station("West", "Main", "East")
    rig.drive("Red", 36, "East.b")
    rig.wait(13.5)
    rig.read(Main=True)
    rig.wait(6)
    rig.read(West=False)
    rig.wait(24)
    due = rig.guard.next_wake
    rig.wait(6)
    rig.read(Main=False)
    rig.wait(2)
    rig.read(Main=True)
    assert rig.guard.next_wake == due


def test_a_blip_just_ahead_is_put_right_by_the_true_edge():
    rig = station()
    rig.drive("Red", 36, "Main.b")
    due = rig.guard.next_wake
    for seconds, occupied in ((8, True), (0.1, False), (2.9, True)):
        rig.wait(seconds)
        rig.read(W1=occupied)
    assert rig.guard.next_wake == pytest.approx(due)
