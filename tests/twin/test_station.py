import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.model.track import Lie
from tests.support.twin_rig import (
    FORK,
    IS_OFF,
    IS_STOPPED,
    POWER_OFF,
    POWER_ON,
    STOP_ALL,
    Rig,
    fork_with_train,
    set_flags,
    x_bus,
)

VECTORS = json.loads((Path(__file__).parents[1] / "data" / "z21_vectors.json").read_text())
PACKET = {vector["name"]: bytes.fromhex(vector["hex"]) for vector in VECTORS}


@pytest.mark.parametrize(
    ("requests", "reply"),
    [
        ("get_serial", "serial"),
        ("get_hwinfo", "hwinfo"),
        ("set_flags get_flags", "flags"),
        ("power_on", "bc_power_on"),
        ("power_off", "bc_power_off"),
        ("stop_all", "bc_stopped"),
        ("power_off get_status", "status_off"),
        ("get_system_state", "system_state"),
        ("turnout_activate turnout_deactivate get_turnout", "turnout_p1"),
        ("set_flags turnout_activate", "turnout_p1"),
        ("set_flags turnout_activate turnout_deactivate", "turnout_p1"),
        ("clock_set", "unknown_command"),
        ("ext_set ext_get", "ext_info"),
        ("set_flags ext_set", "ext_info"),
    ],
)
def test_it_answers_as_the_vectors_say(requests, reply):
    rig = Rig(flags=0)
    replies = [rig.send(PACKET[name]) for name in requests.split()]
    assert replies[-1] == [PACKET[reply]]


def test_firmware_and_lock_state():
    rig = Rig()
    assert rig.send(x_bus(0xF1, 0x0A)) == [x_bus(0xF3, 0x0A, 0x01, 0x43)]
    assert rig.send(PACKET["get_code"]) == [bytes.fromhex("0500180000")]


def test_loco_info_holds_speed_and_functions():
    rig = Rig(flags=0)
    rig.send(PACKET["drive_addr1234"] + x_bus(0xE4, 0xF8, 0xC4, 0xD2, 0x40))
    assert rig.send(PACKET["get_loco_info"]) == [PACKET["loco_info"]]
    for code in (0x80, 0x41, 0x45, 0x4C, 0x4D, 0x5F, 0x0C):
        rig.send(x_bus(0xE4, 0xF8, 0xC4, 0xD2, code))
    rig.send(PACKET["loco_estop"])
    assert rig.send(PACKET["get_loco_info"]) == [x_bus(0xEF, 0xC4, 0xD2, 4, 0x81, 1, 1, 1, 0, 4)]
    assert rig.send(PACKET["get_loco_info"], "other")[0][7] == 0x0C


@pytest.mark.parametrize(
    ("packet", "speed"),
    [
        ("drive_128_step1", 0.5),
        ("drive_128_step126_rev", 63),
        ("drive_128_stop", 0),
        ("drive_128_estop", 0),
        ("drive_28_step1", 2.25),
        ("drive_28_step2", 4.5),
        ("drive_28_step14", 31.5),
        ("drive_28_step28", 63),
        ("drive_28_estop_rev", 0),
        ("drive_14_step14", 63),
    ],
)
def test_every_step_mode_drives_the_loco(packet, speed):
    rig = Rig(FORK.replace("address: 1,", "address: 3,"))
    rig.put("A", "West", 100, loco="V1")
    rig.drive(3, 7)
    rig.send(PACKET[packet])
    assert rig.twin.speed("A") == pytest.approx(speed)


def test_a_datagram_holds_several_datasets_and_a_bad_one_is_skipped():
    rig = Rig()
    bad_check = PACKET["power_off"][:-1] + b"\x00"
    replies = rig.send(bad_check + PACKET["combined"] + b"\xff\x00\x10\x00")
    assert replies == [x_bus(0x43, 0, 4, 0), PACKET["turnout_unknown"], b"\x0f\x00\x80" + bytes(12)]


def test_the_seventeenth_subscription_displaces_the_first():
    rig = Rig(flags=1)
    assert rig.drive(1, 0) == []
    for address in range(1, 18):
        rig.send(x_bus(0xE3, 0xF0, 0, address))
    assert [len(rig.drive(address, 0)) for address in (1, 2, 17)] == [0, 1, 1]
    rig.send(set_flags(0x10001))
    assert len(rig.drive(1, 0)) == 1


@pytest.mark.parametrize(("silence", "hears"), [(59, True), (61, False)])
def test_a_client_is_dropped_after_a_silent_minute(silence, hears):
    rig = Rig()
    rig.wait(silence)
    rig.send(STOP_ALL, "other")
    assert ((silence, "box", IS_STOPPED) in rig.heard) is hears
    assert any(rig.send(PACKET["get_flags"])[0][4:]) is hears


def test_logging_off_forgets_the_flags():
    rig = Rig()
    assert rig.send(PACKET["logoff"]) == []
    assert rig.send(PACKET["get_flags"])[0][4:] == bytes(4)


def test_stop_all_keeps_the_detectors_and_stores_speeds():
    rig = fork_with_train()
    rig.drive(1, 20)
    rig.send(STOP_ALL)
    rig.drive(1, 10)
    assert rig.twin.standing and rig.occupied() == {"West"}
    rig.send(POWER_ON)
    assert rig.twin.speed("A") == pytest.approx(5)


def test_power_off_is_announced_before_the_detectors_fall_free():
    rig = fork_with_train()
    rig.drive(1, 20)
    assert rig.send(POWER_OFF) == [IS_OFF, b"\x0f\x00\x80" + bytes(12)]
    assert rig.send(STOP_ALL) == [IS_OFF]
    assert rig.twin.standing
    rig.send(POWER_ON)
    assert rig.occupied() == {"West"} and not rig.twin.standing


def test_the_system_state_is_pushed_to_those_who_ask():
    rig = Rig(flags=0x100)
    assert rig.send(STOP_ALL)[1][16] == 0x01


def detected_by(wire, facing="b"):
    sensors = f"sensors:\n  S: {{covers: [West], input: {wire}}}\n"
    rig = Rig(FORK.replace("address: 1,", "address: 1234,") + sensors, flags=0x08080001)
    rig.put("A", "West", 100, facing, loco="V1")
    rig.wait(0)
    return rig


def pushed(rig):
    return b"".join(datagram for _, _, datagram in rig.heard)


def test_a_can_detector_names_its_loco_and_has_no_voltage_while_the_power_is_off():
    rig = detected_by("{can: [1, 3]}")
    assert pushed(rig) == PACKET["can_occupied"] + PACKET["can_loco"]
    assert rig.send(PACKET["can_get_all"]) == [PACKET["can_occupied"] + PACKET["can_loco"]]
    assert PACKET["can_free"] not in b"".join(rig.send(POWER_OFF))
    assert rig.send(PACKET["can_get_all"]) == [PACKET["can_free"][:10] + bytes(4)]
    assert PACKET["can_occupied"] in rig.send(POWER_ON)


@pytest.mark.parametrize(("facing", "direction"), [("b", "40"), ("a", "60")])
def test_a_loconet_detector_names_its_loco_as_it_comes_and_goes(facing, direction):
    rig = detected_by("{loconet: 17}", facing)
    lissy = bytes.fromhex("0a00a400 10 1000 d204" + direction)
    assert pushed(rig) == PACKET["loconet_occupied"] + lissy + PACKET["loconet_enter"]
    assert rig.send(bytes.fromhex("0700a400800000")) == [
        PACKET["loconet_occupied"] + lissy + PACKET["loconet_enter"]
    ]
    assert bytes.fromhex("0900a400 03 1000 d204") in rig.send(POWER_OFF)


def test_railcom_is_answered_for_a_loco_that_is_there():
    assert Rig().send(PACKET["railcom_get"]) == []
    assert detected_by("{can: [1, 3]}").send(PACKET["railcom_get"])[0][:6] == PACKET["railcom"][:6]


def test_the_offset_moves_every_accessory():
    text = (
        FORK.replace("throw_time: 1", "drive: {dcc: 1}") + "hardware: {z21: {host: 127.0.0.1, offset: 4}}\n"
    )
    rig = Rig(text)
    for address, lie in ((0, Lie.STRAIGHT), (4, Lie.DIVERGING)):
        rig.send(x_bus(0x53, 0, address, 0x88) + x_bus(0x53, 0, address, 0x80))
        rig.wait(2)
        assert rig.twin.lie("W") is lie


@pytest.mark.parametrize(("deactivate", "burnt"), [(0x81, False), (0x80, True)])
def test_an_output_left_on_is_a_finding(deactivate, burnt):
    rig = Rig()
    rig.send(x_bus(0x53, 0, 0, 0x89))
    rig.wait(1)
    rig.send(x_bus(0x53, 0, 0, deactivate))
    rig.wait(10)
    assert rig.findings() == [("coil", None, "W", True)] * burnt


def test_the_time_of_a_broken_link_does_not_count_against_a_coil():
    rig = Rig()
    rig.send(x_bus(0x53, 0, 0, 0x89))
    rig.inject("link_loss", duration=10)
    rig.wait(11)
    assert rig.findings() == []
    rig.wait(1)
    assert rig.findings() == [("coil", None, "W", True)]


def test_loss_strikes_each_way_and_follows_the_seed():
    def answers(seed):
        rig = Rig(seed=seed)
        rig.twin.counterparts["z21"].network.loss = 0.1
        return [len(rig.send(PACKET["get_serial"])) for _ in range(2000)]

    assert answers(1) == answers(1) != answers(2)
    assert sum(answers(1)) / 2000 == pytest.approx(0.9 * 0.9, abs=0.025)


heads = st.sampled_from([0x21, 0x43, 0x44, 0x54, 0x53, 0x80, 0x92, 0xE3, 0xE4, 0xF1])
seconds = st.sampled_from([0x10, 0x12, 0x13, 0xF0, 0xF8, 0])
x_messages = st.builds(lambda *m: x_bus(m[0], m[1], *m[2]), heads, seconds, st.binary(max_size=5))
lan_messages = st.builds(
    lambda header, data: bytes((len(data) + 4, 0, header, 0)) + data,
    st.sampled_from([0x10, 0x30, 0x40, 0x50, 0x81, 0x89, 0xA4, 0xC4]),
    st.binary(max_size=6),
)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.binary(max_size=30) | x_messages | lan_messages, max_size=20))
def test_any_garbage_is_survived(datagrams):
    rig = fork_with_train()
    for datagram in datagrams:
        rig.send(datagram)
    assert rig.send(PACKET["get_serial"]) == [PACKET["serial"]]
