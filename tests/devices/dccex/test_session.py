from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.dccex.session import open_session
from stellwerk.model.commands import (
    Drive,
    PowerOn,
    PulseUncoupler,
    SetFunction,
    SetPoints,
    SetSignal,
    StopAll,
)
from stellwerk.model.events import (
    DeviceFault,
    EdgesLost,
    Garbled,
    HandsetRead,
    LinkDown,
    LinkUp,
    PointsFailed,
    PointsRead,
    Power,
    PowerRead,
    SensorsRead,
    StopConfirmed,
)
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Input
from tests.support.serial_line import Talk, yard

BANNER = b"<iDCC-EX V-5.6.0 / MEGA>\n"
ON = b"<p1 A>\n<p1 B>\n<p1>\n<p1 MAIN>\n<p1 PROG>\n"
LEVELS = b"<q 30>\n<Q 31>\n<q 99>\n"
ANSWERS = {b"<s>": BANNER + ON + LEVELS, b"<Q>": LEVELS, b"<#>": b"<# 50>\n"}
GREETING = [LinkUp(), PowerRead(Power.ON), SensorsRead((("SC", False), ("SW", False)))]
YARD = yard()


def up(layout=YARD):
    talk = Talk(open_session(layout))
    talk.answers = dict(ANSWERS)
    talk.wait(0.1)
    assert talk.events() == GREETING
    talk.sent()
    return talk


def speed(step, forward=True, address=3):
    return b"<l %d 0 %d 0>\n" % (address, 128 * forward + (step and step + 1))


def driving(*steps):
    talk = up()
    for step in steps:
        talk.order(Drive(3, 128, step, True))
        talk.hear(speed(step))
    talk.events(), talk.sent()
    return talk


def test_a_board_that_resets_is_asked_until_it_answers_and_its_piled_up_banners_are_no_restart():
    talk = Talk(open_session(YARD))
    talk.wait(1.4)
    assert talk.sent() == b"<s>"
    talk.wait(10)
    assert talk.sent() == b"<s>" * 40
    talk.hear(BANNER)
    talk.hear(ANSWERS[b"<s>"] * 20)
    talk.answers = ANSWERS
    talk.wait(5)
    assert talk.events() == GREETING


def test_a_banner_that_nobody_asked_for_is_a_restart():
    talk = up()
    talk.hear(BANNER)
    talk.wait(0.1)
    assert talk.events() == [LinkDown("the station has restarted"), *GREETING]


def test_silence_ends_the_link_and_only_stops_outlast_it():
    talk = driving(20)
    talk.answers = {}
    talk.wait(1.3)
    assert talk.events() == [LinkDown("no answer for 0.75 s")]
    talk.order(Drive(5, 14, 3, True), PowerOn(), SetPoints("W", Lie.STRAIGHT), SetSignal("N", False))
    talk.sent()
    talk.wait(0.5)
    assert talk.sent() == b"<!><s>" * 2
    talk.answers = ANSWERS | {b"<t 3>": speed(0)}
    talk.wait(1)
    sent = talk.sent()
    assert [frame in sent for frame in (b"<t 3 -1 1>", b"<a 3 0>")] == [True, True]
    assert [frame in sent for frame in (b"<t 5", b"<1>", b"<a 0")] == [False, False, False]
    assert (talk.events(), talk.session.settled) == (GREETING, True)


def test_a_freeze_of_the_box_is_no_silence():
    talk = up()
    talk.now += 30
    talk.wait(2)
    assert talk.events() == []


@pytest.mark.parametrize(
    ("frames", "power"),
    [
        (b"<p0 A><p0 B><p0>", Power.OFF),
        (b"<p0 A><p1 B><p1 PROG>", Power.OFF),
        (b"<p1 A><p0 B><p1 PROG>", Power.OFF),
        (b"<p0 MAIN>", Power.OFF),
        (b"<p0 A>", Power.OFF),
        (b"<p1 A><p0 B><p1 MAIN>", None),
        (b"<p0 A><p1 B><p1 MAIN>", None),
        (b"<p1 A><p1 B><p1><p1 JOIN>", None),
        (b"<p0 PROG>", None),
        (b"<p2>", Power.SHORT),
        (b"<* TRACK A FAULT PIN detected after 5msec. *><p0>", Power.SHORT),
        (b"<!PAUSED>", Power.STOPPED),
    ],
)
def test_the_frames_of_an_announcement_give_one_reading(frames, power):
    talk = up()
    for byte in frames:
        talk.hear(bytes((byte,)))
    talk.wait(0.2)
    assert talk.events() == ([PowerRead(power)] if power else [])


def test_an_overload_switches_off_until_the_next_power_on():
    talk = up()
    talk.hear(b"<p2>")
    assert talk.sent() == b"<0>"
    talk.order(PowerOn())
    assert talk.sent() == b"<!R><1>"
    talk.hear(ON)
    assert talk.events() == [PowerRead(Power.SHORT), PowerRead(Power.ON)]


def test_power_that_is_already_on_is_reported_again_for_a_power_on():
    talk = up()
    talk.order(PowerOn())
    talk.wait(3)
    assert talk.events() == [PowerRead(Power.ON)]


def test_an_old_firmware_is_not_sent_a_release_which_would_stop_everything():
    talk = Talk(open_session(YARD))
    talk.answers = ANSWERS | {b"<s>": b"<iDCC-EX V-5.4.9><p0>"}
    talk.wait(0.1)
    talk.sent()
    talk.order(PowerOn())
    assert talk.sent() == b"<1>"


def test_over_the_network_an_overload_is_found_by_asking():
    talk = up(yard(("DCCEX", "socket://127.0.0.1:2560")))
    talk.wait(5)
    talk.answers[b"<s>"] = BANNER + b"<p0 A><p1 B><p1 PROG>"
    talk.wait(1)
    assert talk.events() == [PowerRead(Power.OFF)]


@pytest.mark.parametrize(
    ("command", "frame"),
    [
        (Drive(3, 128, 126, True), b"<t 3 126 1>"),
        (Drive(3, 128, 0, False, emergency=True), b"<t 3 -1 0>"),
        (Drive(1234, 28, 1, False), b"<t 1234 4 0>"),
        (Drive(1234, 28, 28, True), b"<t 1234 126 1>"),
        (Drive(5, 14, 1, True), b"<t 5 9 1>"),
        (SetFunction(3, 4, True), b"<F 3 4 1>"),
        (StopAll(), b"<!>"),
        (SetPoints("W", Lie.STRAIGHT), b"<a 0 0 1>"),
        (SetSignal("N", False), b"<a 3 0>"),
        (SetSignal("P", True, "Hp 1"), b"<A 9 16>"),
        (SetSignal("P", True, "Hp 2"), b"<A 9 0>"),
        (PulseUncoupler("U"), b"<a 1 1>"),
    ],
)
def test_a_command(command, frame):
    talk = up()
    talk.order(command)
    assert talk.sent().startswith(frame)


@pytest.mark.parametrize(
    ("change", "frame"),
    [
        (("{dcc: 1}", "{dcc: 4}"), b"<a 0 3 1>"),
        (("{dcc: 1}", "{dcc: 1, invert: true}"), b"<a 0 0 0>"),
        (("DCCEX", "DCCEX, swap: true"), b"<a 0 0 0>"),
        (("DCCEX", "DCCEX, own_numbers: true"), b"<a 1 1>"),
    ],
)
def test_the_numbering_of_points(change, frame):
    talk = up(yard(change))
    talk.order(SetPoints("W", Lie.STRAIGHT))
    assert talk.sent() == frame + b"<#>"
    assert talk.events() == [PointsRead("W", Lie.STRAIGHT)]


def test_beside_a_z21_it_takes_only_its_own_locos():
    talk = up(yard(("hardware:", "hardware:\n  z21: {host: 127.0.0.1}"), ("steps: 14", "station: dccex")))
    talk.order(Drive(3, 128, 9, True), SetFunction(3, 0, True), SetPoints("W", Lie.STRAIGHT))
    talk.order(Drive(5, 128, 9, True))
    assert talk.sent() == b"<t 5 9 1><t 5>"


def test_a_stop_is_repeated_until_it_is_confirmed():
    talk = driving(20)
    talk.order(Drive(3, 128, 0, True))
    talk.hear(speed(20))
    talk.wait(0.35)
    assert (talk.sent().count(b"<t 3 0 1>"), talk.events(), talk.session.settled) == (3, [], False)
    talk.hear(speed(0) * 2)
    talk.wait(3)
    assert (b"<t" in talk.sent(), talk.events(), talk.session.settled) == (False, [StopConfirmed(3)], True)


def test_a_stop_all_is_repeated_until_its_receipt():
    talk = up()
    talk.answers = {}
    talk.order(StopAll())
    talk.wait(0.3)
    assert not talk.session.settled
    talk.answers = ANSWERS
    talk.wait(2)
    assert (talk.sent().count(b"<!>"), talk.session.settled) == (3, True)


def test_the_echoes_of_a_stop_all_are_no_handset():
    talk = driving(20)
    talk.order(StopAll())
    talk.hear(b"<l 3 0 129 0>")
    talk.wait(2)
    assert (talk.events(), b"<t" in talk.sent()) == ([], False)


def test_a_speed_stored_before_the_start_is_no_handset():
    talk = up()
    talk.order(Drive(3, 128, 0, True))
    talk.hear(speed(50) + speed(0))
    assert talk.events() == [StopConfirmed(3)]


def test_a_handset_is_reported_once_and_in_the_steps_of_the_loco():
    talk = up()
    talk.order(Drive(1234, 28, 0, True))
    talk.hear(
        speed(0, address=1234) + speed(63, False, 1234) * 2 + speed(1, False, 1234) + speed(9, address=77)
    )
    assert talk.events()[1:] == [HandsetRead(1234, 14, False), HandsetRead(1234, 1, False)]


@given(st.lists(st.integers(0, 6), min_size=1, max_size=12), st.floats(0.01, 0.9))
def test_late_echoes_are_no_handset(steps, delay):
    talk = driving(3)
    for step in steps:
        talk.order(Drive(3, 128, step, True))
    talk.wait(delay)
    for step in steps:
        talk.hear(speed(step))
    talk.answers[b"<t 3>"] = speed(steps[-1])
    talk.wait(2)
    assert [event for event in talk.events() if event != StopConfirmed(3)] == []


@pytest.mark.parametrize(("stays", "events"), [(10, [HandsetRead(3, 10, True)]), (20, [])])
def test_an_earlier_speed_is_a_handset_only_if_it_stays(stays, events):
    talk = driving(10, 20)
    talk.answers[b"<t 3>"] = speed(stays)
    talk.hear(speed(10))
    talk.wait(0.45)
    assert talk.events() == events


def test_pulses_follow_one_another_and_a_signal_to_stop_goes_first():
    talk = up()
    talk.order(PulseUncoupler("U"), SetPoints("W", Lie.STRAIGHT), SetPoints("W", Lie.DIVERGING))
    talk.order(SetSignal("N", False))
    frames = []
    for _ in range(3):
        frames.append(talk.sent())
        talk.wait(0.151)
    assert frames == [b"<a 1 1><#>", b"<a 3 0><#>", b"<a 0 0 0><#>"]
    assert talk.events() == [PointsRead("W", Lie.DIVERGING)]


@pytest.mark.parametrize(("command", "times"), [(SetPoints("W", Lie.STRAIGHT), 2), (PulseUncoupler("U"), 1)])
def test_without_a_receipt_points_are_sent_again_and_an_uncoupler_is_not(command, times):
    talk = up()
    talk.answers = {}
    talk.order(command)
    assert talk.events() == []
    talk.answers = ANSWERS
    talk.wait(2)
    assert talk.sent().count(b"<a") == times


def test_points_that_it_refuses_have_failed():
    talk = up()
    talk.answers = {b"<a": b"<X>\n"} | ANSWERS
    talk.order(SetPoints("W", Lie.STRAIGHT))
    talk.wait(2)
    assert talk.events() == [PointsFailed("W")]


def test_sensors_are_pushed_and_polled():
    talk = up()
    talk.wait(3)
    talk.hear(b"<Q 30><Q 99><q 99>")
    talk.wait(1)
    assert talk.events() == [SensorsRead((("SC", True),)), SensorsRead((("SC", False),), pytest.approx(1))]
    status = talk.session.status
    assert status.inputs == {Input("dccex", 30): 0, Input("dccex", 31): 1, Input("dccex", 99): 0}
    assert status.changes == {Input("dccex", 30): 2, Input("dccex", 99): 2}
    assert dict(status.details)["Firmware"] == "DCC-EX V-5.6.0 / MEGA"


def test_a_sensor_that_it_does_not_have_is_named_once():
    talk = Talk(open_session(yard(("dccex: 30", "dccex: 8"))))
    talk.answers = ANSWERS
    talk.wait(10)
    (fault,) = (event for event in talk.events() if isinstance(event, DeviceFault))
    assert "no sensor 8. Define" in fault.cause


def test_after_garbage_all_is_read_again_and_a_hidden_edge_is_lost():
    counting = replace(YARD.sensors["SC"], covers=(), counts="axles")
    talk = up(replace(YARD, sensors={**YARD.sensors, "SC": counting}))
    talk.answers[b"<s>"] = BANNER + b"<p0><Q 30><Q 31>"
    talk.hear(b"<Q 3\xb0>\n")
    talk.wait(0.05)
    garbled, power, lost, level = talk.events()
    assert garbled == Garbled("dccex", "skipped 3c 51 20 33 b0 3e")
    assert (power, lost, level.readings) == (PowerRead(Power.OFF), EdgesLost("SC"), (("SC", True),))


@given(st.lists(st.binary(max_size=40) | st.sampled_from([b"<*", b"<# 1>", BANNER, b"<X>", b"<Q 30>"])))
def test_the_link_and_the_levels_come_back_after_any_bytes(noise):
    talk = up()
    for data in noise:
        talk.hear(data)
    talk.wait(3)
    levels = dict(GREETING[-1].readings)
    for event in talk.events():
        levels |= dict(getattr(event, "readings", ()))
    assert (talk.session.status.state, levels) == ("up", {"SC": False, "SW": False})
