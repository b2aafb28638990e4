"""The session, with the test in the broker's place."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.mqtt.session import open_session
from stellwerk.model.commands import Drive, PowerOn, SetPoints, SetSignal, StopAll
from stellwerk.model.events import (
    Garbled,
    HandsetRead,
    LinkDown,
    LinkUp,
    PointsFailed,
    PointsRead,
    Power,
    PowerRead,
    SensorsLost,
    SensorsRead,
    StopConfirmed,
    TotalRead,
)
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Input
from tests.support.mqtt_line import ON_A_Z21, START, STOP, line, untimed

LAYOUT = line()
HEARD = SensorsRead((("Z1", False), ("Z2", False), ("Z3", False)))
THROW = SetPoints("W1", Lie.DIVERGING)
OCCUPIED, FREE = SensorsRead((("GC", True),)), SensorsRead((("GC", False),))


class Talk:
    def __init__(self, layout=LAYOUT, *, up=True):
        self.session = open_session(layout)
        self.now = 0.0
        self.asked = []
        self.published = []
        self.session.start(0.0)
        if up:
            assert self.answer() == [LinkUp(), HEARD]

    def events(self):
        return untimed(self.session.take_events())

    def send(self, *commands):
        for command in commands:
            self.session.command(self.now, command)

    def answer(self, *, echo=True):
        """Grants all that has been asked."""
        while items := self.session.take_output():
            for item in items:
                self.asked.append(item)
                if item[0] == "connect":
                    self.connection = item[1]
                if len(item) > 1:
                    self.session.receive(self.now, ("done", item[1]))
                if item[0] == "publish":
                    assert item[4] is False
                    self.published.append(f"{item[2]} {item[3].decode()}")
                    if echo:
                        self.session.receive(self.now, ("message", item[2], item[3], False))
        return self.events()

    def hear(self, topic, payload, retained=False):
        self.session.receive(self.now, ("message", topic, payload, retained))
        return self.events()

    def wake(self):
        self.now = self.session.next_wake()
        self.session.wake(self.now)

    def lose(self):
        self.session.take_output()
        self.session.receive(self.now, ("closed", self.connection, "has gone."))
        return self.events()

    def reconnect(self):
        self.wake()
        return self.answer()


@pytest.mark.parametrize("payload", [b"12", b"012", b" 12\r\n", b"12\0"])
def test_every_total_is_reported_even_if_it_repeats_the_last(payload):
    talk = Talk()
    assert talk.hear("sensor/2", payload) + talk.hear("sensor/2", payload) == [TotalRead("Z2", 12)] * 2
    wire, status = Input("mqtt", "sensor/2"), talk.session.status
    assert (status.inputs, status.changes) == ({wire: 12}, {wire: 2})


@pytest.mark.parametrize(("payload", "retained"), [(b"0", False), (b"", False), (b"12", True), (b"x", True)])
def test_zero_empty_and_retained_totals_say_nothing(payload, retained):
    talk = Talk()
    assert talk.hear("sensor/1", payload, retained) == []
    assert talk.session.status.inputs == {}


@pytest.mark.parametrize(
    "payload", [b"-4", b"+4", b"4.0", b"1_0", b"4 4", "٤".encode(), b"\xff", b"9" * 5000]
)
def test_garbage_is_named_and_skipped(payload):
    talk = Talk()
    [event] = talk.hear("sensor/1", payload)
    assert isinstance(event, Garbled) and "sensor/1" in event.cause and len(event.cause) < 150
    assert talk.hear("sensor/1", b"4") == [TotalRead("Z1", 4)]


@given(
    st.sampled_from(["sensor/1", "sensor/c", "sensor/99", "actuator/1", "signal/1", "cmd/start", "cmd/stop"]),
    st.binary() | st.text("0123LR* \n", max_size=3).map(str.encode),
    st.booleans(),
)
def test_no_message_makes_it_send_or_fail_or_believe_more_than_was_said(topic, payload, retained):
    talk = Talk()
    talk.session.listen(0.0, True)
    talk.answer()
    events = [event for event in talk.hear(topic, payload, retained) if not isinstance(event, Garbled)]
    text = payload.strip(b" \t\r\n\0")
    meant = {
        ("sensor/c", b"1"): OCCUPIED,
        ("sensor/c", b"0"): FREE,
        ("actuator/1", b"L"): PointsRead("W1", Lie.STRAIGHT),
        ("actuator/1", b"R"): PointsRead("W1", Lie.DIVERGING),
        ("cmd/start", b"*"): PowerRead(Power.ON),
        ("cmd/stop", b"*"): PowerRead(Power.OFF),
        ("cmd/start", b"3"): HandsetRead(3, 1, True),
        ("cmd/start", b"12"): HandsetRead(12, 1, True),
    }.get((topic, text and (text.lstrip(b"0") or b"0")))
    if topic == "sensor/1" and text.isdigit() and int(text):
        meant = TotalRead("Z1", int(text))
    assert events in ([], [meant])
    assert not retained or events in ([], [OCCUPIED])
    assert talk.session.take_output() == [] and talk.session.status.state == "up"


@pytest.mark.parametrize(("invert", "busy", "clear"), [("false", b"1", b"0"), ("true", b"0", b"1")])
def test_a_retained_level_can_occupy_track_but_not_free_it(invert, busy, clear):
    talk = Talk(line(("sensor/c", f"sensor/c, invert: {invert}")))
    assert talk.hear("sensor/c", clear, True) == []
    assert talk.hear("sensor/c", busy, True) == [OCCUPIED]
    assert talk.hear("sensor/c", clear) + talk.hear("sensor/c", clear) == [FREE]
    assert talk.hear("sensor/c", busy, True) == []
    talk.lose()
    talk.reconnect()
    assert talk.hear("sensor/c", clear) == [FREE]


def test_a_total_that_overtakes_the_answer_to_the_subscription_is_kept():
    talk = Talk(up=False)
    [(_, ticket, _)] = talk.session.take_output()
    talk.session.receive(0.0, ("done", ticket))
    assert talk.hear("sensor/1", b"8") == []
    assert talk.answer() == [LinkUp(), HEARD, TotalRead("Z1", 8)]


@pytest.mark.parametrize(
    ("keys", "payload"),
    [
        ("straight: L", "R"),
        ("straight: R", "L"),
        ("straight: L, invert: true", "L"),
        ("straight: R, invert: true", "R"),
    ],
)
def test_points_are_read_once_the_broker_has_the_command(keys, payload):
    talk = Talk(line(("actuator/1, straight: L", f"actuator/1, {keys}")))
    talk.send(THROW)
    assert talk.events() == []
    assert talk.answer() == [PointsRead("W1", Lie.DIVERGING)]
    assert talk.published == [f"actuator/1 {payload}"]
    assert talk.hear("actuator/1", b"R" if payload == "L" else b"L") == [PointsRead("W1", Lie.STRAIGHT)]


def test_only_the_latest_command_is_confirmed():
    talk = Talk()
    talk.send(THROW, SetPoints("W1", Lie.STRAIGHT), STOP, START, PowerOn(), StopAll())
    assert talk.answer() == [PointsRead("W1", Lie.STRAIGHT), PowerRead(Power.CUT)]


def test_a_throw_that_crosses_someone_elses_leaves_the_lie_unknown():
    talk = Talk()
    talk.send(THROW)
    assert talk.hear("actuator/1", b"L") + talk.answer() == [PointsFailed("W1")]


def test_locos_and_power_are_confirmed_and_their_echoes_are_no_handset():
    talk = Talk()
    talk.send(PowerOn(), START, START)
    assert talk.answer() == [PowerRead(Power.ON)]
    talk.send(StopAll(), STOP)
    assert not talk.session.settled
    assert talk.answer() == [PowerRead(Power.CUT), StopConfirmed(3)]
    assert talk.session.settled
    talk.send(START)
    assert talk.answer() == []
    assert talk.published == ["cmd/start *", "cmd/start 3", "cmd/stop *", "cmd/stop 3", "cmd/start 3"]


def test_someone_elses_commands_are_reported_for_our_locos_only():
    talk = Talk(line(("mqtt: {host: 127.0.0.1", "mqtt: {topics: {start: go, stop: halt}, host: 127.0.0.1")))
    assert talk.hear("go", b"12") == [HandsetRead(12, 1, True)]
    assert talk.hear("go", b"7") + talk.hear("halt", b"3") + talk.hear("go", b"3", True) == []
    talk.send(START)
    talk.answer()
    assert talk.hear("halt", b"3") == [HandsetRead(3, 0, True)]
    assert talk.hear("halt", b"*") == [PowerRead(Power.OFF)]
    assert talk.published == ["go 3"]


def test_an_echo_that_never_comes_is_shown_and_hides_no_handset():
    talk = Talk()
    talk.send(START)
    talk.answer(echo=False)
    while talk.now < 3:
        talk.wake()
        talk.answer()
    assert '"cmd/start" but did not pass it back' in talk.session.status.last_error
    assert talk.hear("cmd/start", b"3") == [HandsetRead(3, 1, True)]


def test_beside_a_z21_it_leaves_the_start_and_stop_topics_alone():
    talk = Talk(line(*ON_A_Z21))
    talk.send(PowerOn(), START, STOP, StopAll(), THROW)
    assert talk.answer() == [PointsRead("W1", Lie.DIVERGING)]
    assert talk.hear("cmd/stop", b"*") == []
    assert "cmd/" not in repr(talk.asked)


def test_only_stops_outlast_a_lost_broker():
    talk = Talk()
    talk.send(THROW, START, Drive(12, 128, 0, True))
    assert talk.lose() == [
        LinkDown("The MQTT broker at 127.0.0.1:1883 has gone."),
        SensorsLost(("Z1", "Z2", "Z3", "GC")),
        PointsFailed("W1"),
    ]
    talk.send(
        StopAll(), SetSignal("N1", False), PowerOn(), Drive(12, 128, 1, True), SetSignal("N1", True), THROW
    )
    assert talk.session.next_wake() == talk.now
    assert talk.events() == [PointsFailed("W1")]
    assert talk.session.status.state == "down" and not talk.session.settled
    assert talk.reconnect() == [LinkUp(), HEARD, PowerRead(Power.CUT), StopConfirmed(12)]
    assert talk.published == ["cmd/stop *", "cmd/stop 12", "signal/1 L"]
    assert talk.session.settled


@given(st.lists(st.sampled_from([START, STOP, PowerOn(), StopAll(), THROW, "answer", "lose"])))
def test_whatever_came_before_a_new_connection_carries_only_stops(steps):
    talk = Talk()
    for step in [*steps, "lose"]:
        if step == "answer":
            talk.answer()
        elif step == "lose":
            talk.lose()
        else:
            talk.send(step)
    talk.published.clear()
    assert LinkUp() in talk.reconnect()
    assert set(talk.published) <= {"cmd/stop *", "cmd/stop 3"} and talk.session.settled


def test_silence_is_noticed_within_one_and_a_half_seconds_and_late_answers_are_ignored():
    talk = Talk()
    talk.send(THROW)
    [(_, ticket, *_)] = talk.session.take_output()
    while talk.session.status.state == "up":
        talk.wake()
    assert talk.now <= 1.5 and talk.session.take_output() == [("drop",)]
    talk.events()
    talk.session.receive(talk.now, ("done", ticket))
    assert talk.hear("sensor/1", b"4") == []
    stale = talk.connection
    assert talk.reconnect() == [LinkUp(), HEARD]
    talk.session.receive(talk.now, ("closed", stale, "has gone."))
    assert talk.session.status.state == "up"


def test_a_pause_of_the_box_is_not_blamed_on_the_broker():
    talk = Talk()
    talk.wake()
    talk.session.wake(talk.now + 60)
    assert talk.answer() == []


def test_a_refused_subscription_is_no_link():
    talk = Talk(up=False)
    for answer in ("done", "refused"):
        [(_, ticket, _)] = talk.session.take_output()
        talk.session.receive(0.0, (answer, ticket))
    assert talk.events() == [] and "may read every topic" in talk.session.status.last_error
    assert talk.reconnect() == [LinkUp(), HEARD]


def test_unwired_topics_are_kept_only_while_listening_and_only_so_many():
    talk = Talk()
    talk.session.listen(0.0, True)
    for number in range(100, 1100):
        assert talk.hear(f"sensor/{number}", b"4") == []
    assert 200 < len(talk.session.status.inputs) < 300
    talk.session.listen(0.0, False)
    assert talk.session.status.inputs == {}


@pytest.mark.parametrize(("commands", "last"), [([], "disconnect"), ([STOP], "drop")])
def test_with_a_stop_unconfirmed_it_leaves_the_will_to_the_broker(commands, last):
    talk = Talk()
    assert talk.asked[0][2] == ("cmd/stop", b"*")
    talk.send(*commands)
    talk.session.close(0.0)
    talk.send(START)
    assert talk.session.take_output()[-1] == (last,) and talk.session.next_wake() is None
