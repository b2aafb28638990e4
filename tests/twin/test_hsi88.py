from hypothesis import given
from hypothesis import strategies as st

from stellwerk.model.wiring import Input
from stellwerk.twin import Twin
from tests.support.serial_line import pieces, yard

LAYOUT = yard()
EVERYTHING = bytes.fromhex("02 010001 028000 0D")  # the train on 1/1, and the inverted 2/16


def interface():
    twin = Twin(LAYOUT, LAYOUT.trains.values())
    twin.deliver(0, "dccex", b"<1>")  # detectors need track power
    return twin.counterparts["hsi88"]


def ask(device, *parts):
    for part in parts:
        device.receive(part)
    return b"".join(device.take())


def test_changes_are_reported_only_after_s_and_for_its_modules():
    device = interface()
    assert ask(device) == b""
    assert ask(device, b"s\x01\0\x01\r") == b"s\x02\ri" + EVERYTHING
    device.levels([(Input("s88", (2, 1)), True), (Input("s88", (2, 3)), True), (Input("s88", (3, 1)), True)])
    assert ask(device) == bytes.fromhex("69 01 028005 0D")
    device.reboot(1)
    device.levels([(Input("s88", (2, 1)), False)])
    assert ask(device) == b""


def test_terminal_mode_toggles_and_is_hex_text():
    device = interface()
    assert ask(device, b"t\r", b"s\x02\0\0\r", b"s010000\r") == b"t1\rs01\ri01010001\r"
    assert ask(device, b"m\rt\rm\r") == b"m01010001\rt0\rm\x01\x01\0\x01\r"


def test_too_many_modules_fall_back_to_two_on_each_chain():
    assert ask(interface(), b"s\x10\x10\0\r").startswith(b"s\x06\ri\x06")


def test_only_exact_commands_are_obeyed():
    device = interface()
    assert ask(device, b"t0\r", b"m\n", b"M\r") == b""
    assert len(ask(device, b"v\r")) == 41


@given(st.binary(max_size=30).map(lambda noise: noise.replace(b"t", b"")), st.lists(st.integers(0, 50)))
def test_it_is_in_step_again_after_any_bytes(noise, cuts):
    device = interface()
    ask(device, noise + b"\0" * 5)
    assert ask(device, *pieces(b"s\x02\0\0\rm\r", cuts)) == b"s\x02\ri" + EVERYTHING + b"m" + EVERYTHING
