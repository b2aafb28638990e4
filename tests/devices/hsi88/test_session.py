from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.hsi88.session import open_session
from stellwerk.model.events import DeviceFault, EdgesLost, Garbled, SensorsLost, SensorsRead
from stellwerk.model.layout import Sensor
from stellwerk.model.track import Port
from stellwerk.model.wiring import Input
from tests.support.serial_line import Talk, yard

YARD = yard()
CONTACTS = {
    name: Sensor(name, at=Port("A", "b"), counts="axles", input=Input("s88", (1, contact)))
    for name, contact in (("K2", 2), ("K3", 3))
}
LAYOUT = replace(YARD, sensors={**YARD.sensors, **CONTACTS})
FIRST = SensorsRead((("SA", True), ("K2", False), ("K3", False), ("SB", True)))


def everything(kind, first):
    return kind + bytes((2, 1, 0, first, 2, 0, 0)) + b"\r"


def change(first):
    return bytes((ord("i"), 1, 1, 0, first)) + b"\r"


def answering(talk, first=1):
    talk.answers = {
        b"t\r": b"t0\r",
        b"s\x02\0\0\r": b"s\x02\r" + everything(b"i", first),
        b"m\r": everything(b"m", first),
    }


def up():
    talk = Talk(open_session(LAYOUT))
    answering(talk)
    talk.wait(0.1)
    assert talk.events() == [FIRST]
    return talk


def without_garbled(talk):
    garbled, *events = talk.events()
    assert isinstance(garbled, Garbled)
    return [replace(event, within=0) if isinstance(event, SensorsRead) else event for event in events]


def test_terminal_mode_is_toggled_until_it_is_off():
    talk = Talk(open_session(LAYOUT))
    assert talk.sent() == b"t\r"
    talk.hear(b"t1\r")
    talk.wait(0.1)
    assert talk.sent() == b"t\r"
    talk.hear(b"t0\r")
    talk.wait(0.1)
    assert talk.sent() == b"s\x02\0\0\r"


def test_of_toggles_that_piled_up_the_last_answer_counts():
    talk = Talk(open_session(LAYOUT))
    talk.wait(1.5)
    assert talk.sent() == b"t\r" * 3
    talk.hear(b"t1\rt0\rt1\r")
    talk.wait(0.1)
    assert talk.sent() == b"t\r"


def test_each_edge_of_a_counting_contact_is_an_event():
    talk = up()
    talk.hear(change(0b110) + change(0b100))
    edges = [("SA", False), ("K2", True), ("K3", True), ("K2", False)]
    assert talk.events() == [SensorsRead((edge,)) for edge in edges]


def test_the_status_shows_every_input_before_its_invert():
    talk = up()
    talk.hear(change(0b1001) + change(1))
    status = talk.session.status
    assert (status.state, len(status.inputs)) == ("up", 32)
    assert [wire.address for wire, level in status.inputs.items() if level] == [(1, 1)]
    assert status.changes == {Input("s88", (1, 4)): 2}


def test_a_poll_finds_a_change_and_says_how_old_it_may_be():
    talk = up()
    talk.wait(5)
    assert talk.events() == []
    answering(talk, 0)
    talk.wait(0.5)
    assert talk.events() == [SensorsRead((("SA", False),), pytest.approx(0.5))]


def test_an_idle_answer_still_undoes_a_report():
    talk = up()
    talk.wait(2)
    talk.hear(change(0))
    talk.wait(0.5)
    assert [event.readings for event in talk.events()] == [(("SA", False),), (("SA", True),)]


def test_silence_loses_the_sensors_and_all_are_read_afresh():
    talk = up()
    talk.answers = {}
    talk.wait(1.3)
    assert talk.events() == [SensorsLost(("SA", "SB", "K2", "K3"))]
    assert (talk.session.status.state, talk.session.status.inputs) == ("down", {})
    talk.wait(10)
    answering(talk)
    talk.wait(1)
    assert talk.events() == [FIRST]


def test_a_freeze_of_the_box_is_no_silence():
    talk = up()
    talk.now += 30
    talk.wait(1)
    assert talk.events() == []


def test_a_restart_shows_by_its_module_count():
    talk = up()
    talk.hear(b"m\0\r")
    talk.wait(0.1)
    assert talk.events() == [SensorsLost(("SA", "SB", "K2", "K3")), FIRST]


def test_a_module_count_that_disagrees_is_reported_once_and_nothing_is_read():
    talk = Talk(open_session(LAYOUT))
    talk.answers = {b"t\r": b"t0\r", b"s\x02": b"s\x06\r" + everything(b"i", 1)}
    talk.wait(10)
    (fault,) = talk.events()
    assert isinstance(fault, DeviceFault)
    assert "registered 6 modules, but the layout names 2" in fault.cause


@pytest.mark.parametrize("noise", [b"\xff\x00\x13", b"i\x1f", b"i\x01\x09\0\0\r", b"s\x02\r"])
def test_short_noise_is_skipped_and_loses_no_edge(noise):
    talk = up()
    answering(talk, 0b11)
    talk.hear(noise + change(0b11))
    talk.wait(2)
    assert without_garbled(talk) == [SensorsRead((("K2", True),))]


def test_an_edge_that_garbage_hid_is_lost_and_the_level_follows():
    talk = up()
    answering(talk, 0b11)
    talk.hear(b"\xe9" + change(0b11)[1:])
    talk.wait(0.05)
    assert without_garbled(talk) == [EdgesLost("K2"), SensorsRead((("K2", True),))]


@pytest.mark.parametrize("pulse", [change(0b11)[1:] + change(1), change(0b11)[1:] + change(1)[1:]])
def test_a_pulse_that_garbage_hid_is_lost(pulse):
    talk = up()
    talk.hear(pulse)
    talk.wait(0.05)
    levels = SensorsRead((("K2", False), ("K3", False)))
    assert without_garbled(talk) == [EdgesLost("K2"), EdgesLost("K3"), levels]


@given(st.lists(st.binary(max_size=40) | st.sampled_from([b"i\x1f\x01", b"t1\r", b"m\0\r"]), max_size=6))
def test_the_true_levels_come_back_after_any_bytes(noise):
    talk = up()
    levels = dict(FIRST.readings)
    for data in noise:
        talk.hear(data)
    answering(talk, 0b100)
    talk.wait(4)
    for event in talk.events():
        levels |= dict(getattr(event, "readings", ()))
    assert levels == {"SA": False, "K2": False, "K3": True, "SB": True}
