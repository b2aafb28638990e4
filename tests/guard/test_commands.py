"""Which commands pass, which are refused, and what becomes of the refused ones."""

import pytest

from stellwerk.model.commands import (
    DeclareClear,
    DeclareTrain,
    PowerOn,
    PulseUncoupler,
    SetFunction,
    SetPoints,
    SetSignal,
    StopAll,
    WithdrawTrain,
)
from stellwerk.model.events import LinkDown, PointsFailed, PointsRead, Power, PowerRead, Started
from stellwerk.model.stock import Placed, Span, Train
from stellwerk.model.track import Lie
from tests.support.guarded import FIGURE_OF_EIGHT, Guarded, station, with_sensors

DIVERGE = SetPoints("W1", Lie.DIVERGING)


def test_sound_commands_pass_as_the_same_objects_in_order():
    rig = station()
    commands = [SetSignal("A", True), rig.order("Red", 40, "East.b"), SetFunction(1, 0, True)]
    assert [id(command) for command in rig.send(*commands)] == [id(command) for command in commands]
    assert rig.codes == []


def test_a_start_waits_for_the_confirmation_and_the_throw_time():
    rig = station()
    rig.send(DIVERGE)
    assert not rig.drive("Red", 40, "Loop.b")
    rig.wait(3)
    rig.tell(PointsRead("W1", Lie.DIVERGING))
    confirmed = rig.now
    rig.wait(1)
    assert rig.sent[-1] == (pytest.approx(confirmed + 0.5), rig.order("Red", 40, "Loop.b"))
    assert rig.codes == [23]
    assert rig.stopped_at is None


def test_points_are_unknown_at_start_up_unless_clamped():
    rig = Guarded()
    rig.place("Red", "West.b", 290)
    assert not rig.drive("Red", 40, "Main.b")
    assert rig.tell(Started((), clamped=(("W1", Lie.STRAIGHT),))) == [rig.order("Red", 40, "Main.b")]


@pytest.mark.parametrize(
    ("lies", "authority", "culprit"),
    [({}, "Loop.b", "W1"), ({"W2": "diverging"}, "East.b", "W2"), ({}, "West.a", "West")],
)
def test_a_way_that_misses_the_authority_is_refused_where_it_goes_wrong(lies, authority, culprit):
    rig = station()
    rig.throw(**lies)
    assert not rig.drive("Red", 1, authority)
    assert [(f.code, f.train, f.element) for f in rig.guard.findings] == [(23, "Red", culprit)]


def test_failed_points_are_unknown_and_an_overtaken_echo_confirms_nothing():
    rig = station()
    rig.tell(PointsFailed("W1"))
    rig.send(DIVERGE, SetPoints("W1", Lie.STRAIGHT))
    rig.tell(PointsRead("W1", Lie.DIVERGING))
    rig.wait(2)
    assert not rig.drive("Red", 1, "Main.b")
    assert not rig.drive("Red", 1, "Loop.b")


def test_occupied_track_is_refused_above_shunting_speed_with_one_finding():
    rig = station()
    rig.place("Wagons", "Main.b", 200)
    assert [rig.drive("Red", step, "Main.b") for step in (25, 26, 27, 28)] == [True, False, False, False]
    assert rig.codes == [21]


def test_a_removed_train_is_an_obstacle_until_its_track_has_been_free_for_the_hold_time():
    rig = station()
    rig.place("Wagons", "Main.b", 200)
    rig.send(WithdrawTrain("Wagons", by_hand=True))
    assert not rig.drive("Red", 40, "Main.b")
    rig.read(Main=False)
    fell = rig.now
    rig.wait(3)
    assert rig.sent[-1] == (pytest.approx(fell + 1), rig.order("Red", 40, "Main.b"))


def test_free_does_not_count_without_power():
    rig = station()
    rig.place("Wagons", "Main.b", 200)
    rig.send(WithdrawTrain("Wagons"))
    rig.read(Main=False, West=False)
    rig.tell(PowerRead(Power.SHORT))
    rig.wait(10)
    rig.tell(PowerRead(Power.ON))
    rig.wait(0.9)
    assert not rig.drive("Red", 40, "Main.b")
    rig.wait(0.2)
    assert rig.drive("Red", 40, "Main.b")


def test_occupied_points_are_refused_at_any_speed_until_the_operator_vouches_for_them():
    rig = station()
    rig.read(W1=True)
    assert not rig.drive("Red", 1, "Main.b")
    assert rig.codes == [22]
    assert rig.send(DeclareClear("W1"))[-1] == rig.order("Red", 1, "Main.b")


@pytest.mark.parametrize(("authority", "code"), [("Main.a", 22), ("East.a", None)])
def test_two_running_trains_never_hold_the_same_track(authority, code):
    rig = station()
    rig.place("Blue", "East.a", 200)
    assert rig.drive("Red", 40, "W2.toe")
    assert rig.drive("Blue", 1, authority) == (code is None)
    assert rig.codes == ([code] if code else [])


def test_no_train_crosses_its_own_tail_on_a_diamond():
    rig = Guarded(FIGURE_OF_EIGHT)
    rig.place("Red", "In.b", 390, length=120)
    assert not rig.drive("Red", 20, "Out.b")
    assert "its own tail" in rig.guard.findings[0].message
    rig.place("Red", "In.b", 390, length=90)
    assert rig.drive("Red", 20, "Out.b")
    assert rig.send(SetPoints("X", Lie.STRAIGHT)) == []
    assert rig.codes == [22, 17]


def test_a_stop_or_a_lower_speed_always_passes():
    rig = station()
    rig.drive("Red", 60, "Main.b")
    assert not rig.drive("Red", 60, "Loop.b")
    assert not rig.drive("Red", 30, "Main.b", forward=False)
    assert rig.drive("Red", 30, "Loop.b")
    assert rig.drive("Red", 0)
    assert rig.drive("Blue", 0)


@pytest.mark.parametrize("ending", ["newer", "stop-all", "link"])
def test_a_refused_command_is_dropped_when_it_no_longer_applies(ending):
    rig = station()
    refused = rig.order("Red", 40, "Loop.b")
    rig.send(refused)
    if ending == "link":
        rig.tell(LinkDown("silent"))
    else:
        rig.send(*([rig.order("Red", 0)] if ending == "newer" else [StopAll(), PowerOn()]))
    rig.throw(W1="diverging")
    assert refused not in [command for _, command in rig.sent]
    assert rig.drive("Red", 40, "Loop.b")


@pytest.mark.parametrize(("first", "due"), [("West", 23.2), ("West W1", 20.5)])
def test_points_ahead_of_a_train_are_thrown_once_its_tail_has_passed(first, due):
    rig = station(first, "Main", "Loop")
    rig.drive("Red", 36, "Main.b")
    started = rig.now
    assert rig.send(DIVERGE) == []
    rig.wait(13.5)
    rig.read(Main=True)
    rig.wait(6)
    rig.read(West=False)
    rig.wait(5)
    time, command = rig.sent[-1]
    assert command is DIVERGE
    assert time - started == pytest.approx(due, abs=0.3)
    assert rig.codes == [20, 19]


def test_points_that_share_a_detector_with_a_block_move_for_the_train_in_it():
    rig = station("West W1", "Main", "Loop")
    assert rig.send(DIVERGE) == [DIVERGE]
    assert rig.codes == []


def test_forcing_overrides_the_detector_but_not_a_train():
    rig = station()
    forced = SetPoints("W1", Lie.DIVERGING, forced=True)
    rig.read(W1=True)
    assert rig.send(DIVERGE) == []
    assert rig.send(forced) == [forced]
    passage = rig.layout.track.passage("W1", "toe", "straight")
    rig.send(DeclareTrain(Placed(Train("Van", (10,)), (Span(passage, 5, 15),))))
    assert rig.send(forced) == []
    assert rig.codes == [19, 19]


def test_a_repeated_points_command_passes_ahead_of_a_train():
    rig = station()
    rig.drive("Red", 40, "Main.b")
    rig.throw(W1="straight")
    assert rig.sent[-1][1] == SetPoints("W1", Lie.STRAIGHT)
    assert rig.codes == []


def test_points_just_beyond_the_authority_move_unless_the_train_may_overrun():
    rig = station()
    rig.drive("Red", 36, "West.b")
    rig.throw(W1="diverging")
    assert rig.codes == []
    rig.wait(7.7)
    assert rig.send(SetPoints("W1", Lie.STRAIGHT)) == []
    assert rig.codes == [34, 20]


@pytest.mark.parametrize(("step", "codes"), [(0, []), (10, []), (11, [18])])
def test_uncoupling_needs_coupling_speed_and_is_never_made_up_for(step, codes):
    rig = station()
    rig.place("Red", "West.b", 310)
    rig.drive("Red", step, "West.b")
    pulse = PulseUncoupler("U")
    assert rig.send(pulse) == ([] if codes else [pulse])
    assert pulse not in rig.send(rig.order("Red", 0))
    assert rig.codes == codes


def test_unknown_drives_are_refused_without_a_stop():
    rig = station()
    for _ in range(3):
        assert rig.send(PulseUncoupler("X"), SetPoints("West", Lie.STRAIGHT)) == []
    assert rig.codes == [16, 17]


def test_a_detector_that_was_never_read_is_not_free():
    rig = Guarded(with_sensors("West", "W1"), powered=False)
    rig.tell(PowerRead(Power.ON))
    rig.wait(5)
    assert rig.send(DIVERGE) == []
    assert rig.codes == [19]


@pytest.mark.parametrize(("name", "codes"), [("Vans", [32, 2]), ("Blue", [22])])
def test_occupied_points_are_entered_only_to_couple_and_at_coupling_speed(name, codes):
    rig = station()
    passage = rig.layout.track.passage("W1", "toe", "straight")
    rig.send(DeclareTrain(Placed(rig.placed(name, "Main.b", 9, length=4).train, (Span(passage, 21, 25),))))
    rig.drive("Red", 25, "W1.straight")
    rig.wait(110 * 3.6 / 25)
    assert rig.codes == codes
