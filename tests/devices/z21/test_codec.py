import json
from itertools import accumulate
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.devices.z21 import encode
from stellwerk.devices.z21 import messages as m
from stellwerk.devices.z21.decode import decode
from stellwerk.devices.z21.framing import Speed, read_speed, speed_byte
from stellwerk.model.events import Power
from stellwerk.model.stock import TOP_STEP
from tests.support.z21_station import dataset, x_bus

VECTORS = json.loads((Path(__file__).parents[2] / "data" / "z21_vectors.json").read_text())
PACKET = {vector["name"]: bytes.fromhex(vector["hex"]) for vector in VECTORS}

ENCODED = {
    "get_serial": encode.GET_SERIAL,
    "get_code": encode.GET_LOCK,
    "logoff": encode.LOG_OFF,
    "set_flags": encode.set_flags(0x08090103),
    "get_flags": encode.GET_FLAGS,
    "power_on": encode.POWER_ON,
    "stop_all": encode.STOP_ALL,
    "get_status": encode.GET_STATUS,
    "get_system_state": encode.GET_SYSTEM_STATE,
    "drive_128_stop": encode.drive(3, Speed(128, 0, True)),
    "drive_128_estop": encode.drive(3, Speed(128, 0, True), emergency=True),
    "drive_128_step1": encode.drive(3, Speed(128, 1, True)),
    "drive_128_step126_rev": encode.drive(3, Speed(128, 126, False)),
    "drive_addr127": encode.drive(127, Speed(128, 10, True)),
    "drive_addr128": encode.drive(128, Speed(128, 10, True)),
    "drive_addr1234": encode.drive(1234, Speed(128, 63, True)),
    "drive_28_step1": encode.drive(3, Speed(28, 1, True)),
    "drive_28_step2": encode.drive(3, Speed(28, 2, True)),
    "drive_28_step14": encode.drive(3, Speed(28, 14, True)),
    "drive_28_step28": encode.drive(3, Speed(28, 28, True)),
    "drive_28_estop_rev": encode.drive(3, Speed(28, 0, False), emergency=True),
    "drive_14_step14": encode.drive(3, Speed(14, 14, True)),
    "f0_on": encode.set_function(3, 0, True),
    "f12_off": encode.set_function(1234, 12, False),
    "get_loco_info": encode.get_loco(1234),
    "turnout_activate": encode.switch(4, 1, active=True),
    "turnout_deactivate": encode.switch(4, 1, active=False),
    "get_turnout": encode.get_accessory(4),
    "get_hwinfo": encode.GET_HARDWARE,
    "ext_set": encode.set_aspect(4, 5),
    "ext_get": encode.get_aspect(4),
    "railcom_get": encode.get_railcom(1234),
    "can_get_all": encode.GET_CAN_DETECTORS,
    "loconet_query": encode.get_uhlenbrock(1017),
    "rbus_get": encode.get_rbus(0),
    "combined": encode.datagrams([encode.get_accessory(4), encode.get_accessory(5), encode.get_rbus(0)])[0],
}
DECODED = {
    "serial": m.Serial(123456),
    "code_locked": m.LockState(1),
    "flags": m.Flags(0x08090103),
    "bc_power_off": m.PowerBroadcast(Power.OFF),
    "bc_power_on": m.PowerBroadcast(Power.ON),
    "bc_programming": m.PowerBroadcast(Power.OFF),
    "bc_short": m.PowerBroadcast(Power.SHORT),
    "bc_stopped": m.PowerBroadcast(Power.STOPPED),
    "unknown_command": m.Unused(),
    "status_off": m.Status(Power.OFF),
    "system_state": m.SystemState(Power.ON, 500, 0, 480, 35, 20000, 18000, 0, 0),
    "loco_info": m.LocoInfo(1234, Speed(128, 63, True), 0b1),
    "loco_info_old": m.LocoInfo(3, Speed(28, 14, False), 0b100010),
    "turnout_p1": m.AccessoryInfo(4, 1),
    "turnout_unknown": m.AccessoryInfo(5, None),
    "rbus": m.RBus(1, 0xC50001),
    "hwinfo": m.Hardware(0x201, 0x143),
    "ext_info": m.AspectInfo(4, 5),
    "railcom": m.RailCom(1234, 1000, 2),
    "can_occupied": m.CanDetector(1, 2, True),
    "can_free": m.CanDetector(1, 2, False),
    "can_loco": m.CanLocos(1, 2, 0, (m.Named(1234, True),)),
    "loconet_enter": m.Transponder(16, m.Named(1234, None), present=True),
    "loconet_occupied": m.LocoNetDetector(16, True),
}
NEVER_SENT = ["power_off", "loco_estop", "turnout_queued", "clock_set"]
IGNORED = ["firmware", "clock_data"]


def test_every_vector_is_accounted_for():
    assert sorted([*ENCODED, *DECODED, *NEVER_SENT, *IGNORED]) == sorted(PACKET)


@pytest.mark.parametrize("name", ENCODED)
def test_requests_match_the_vectors(name):
    assert ENCODED[name] == PACKET[name]


@pytest.mark.parametrize("name", [*DECODED, *IGNORED])
def test_replies_match_the_vectors(name):
    assert decode(PACKET[name]) == (DECODED.get(name, m.Unused()),)


@pytest.mark.parametrize("steps", TOP_STEP)
def test_every_speed_survives_the_round_trip(steps):
    speeds = [Speed(steps, step, forward) for step in range(TOP_STEP[steps] + 1) for forward in (True, False)]
    assert [read_speed(steps, speed_byte(speed, False)) for speed in speeds] == speeds


def test_all_four_stops_of_28_steps_read_as_0():
    assert {read_speed(28, byte).step for byte in (0x00, 0x01, 0x10, 0x11)} == {0}


@pytest.mark.parametrize(
    ("bits", "power"), [(0x01, Power.STOPPED), (0x03, Power.OFF), (0x20, Power.OFF), (0x07, Power.SHORT)]
)
def test_the_gravest_state_bit_counts(bits, power):
    assert decode(x_bus(0x62, 0x22, bits)) == (m.Status(power),)


@pytest.mark.parametrize(
    "bad", [PACKET["bc_short"][:-1] + b"\0", dataset(0x80, b"\0\1"), dataset(0x40), x_bus(0xEF, 0, 3)]
)
def test_a_bad_dataset_is_skipped_and_the_next_is_read(bad):
    first, second = decode(bad + PACKET["serial"])
    assert isinstance(first, m.Malformed)
    assert second == DECODED["serial"]


@pytest.mark.parametrize("tail", [b"\x03\x00\x10\x00", b"\x08\x00\x18\x00\x01", b"\x00"])
def test_a_bad_length_ends_the_datagram(tail):
    first, second = decode(PACKET["serial"] + tail)
    assert first == DECODED["serial"]
    assert "wrong length" in second.cause


def test_a_dataset_may_be_longer_than_expected():
    assert decode(dataset(0x18, b"\x01\xff\xff")) == (m.LockState(1),)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.integers(4, 700).map(lambda size: bytes([size % 256]) * size)))
def test_packing_keeps_the_order_and_the_size_limit(parts):
    packed = encode.datagrams(parts)
    assert b"".join(packed) == b"".join(parts)
    assert all(0 < len(datagram) <= 1472 for datagram in packed)


@pytest.mark.parametrize(
    ("state", "occupied"),
    [(0x0000, None), (0x0100, False), (0x1000, True), (0x1100, True), (0x1203, True), (0x0200, None)],
)
def test_a_can_port_is_free_only_with_voltage(state, occupied):
    report = PACKET["can_free"][:10] + state.to_bytes(2, "little") + bytes(2)
    assert decode(report) == (m.CanDetector(1, 2, occupied),)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("03 1000 d204", m.Transponder(16, m.Named(1234, None), present=False)),
        ("10 1000 d204 43", m.Transponder(16, m.Named(1234, True), present=True)),
        ("10 1000 d204 63", m.Transponder(16, m.Named(1234, False), present=True)),
        ("10 1000 d204 23", m.Transponder(16, m.Named(1234, None), present=True)),
        ("11 1000 01", m.LocoNetDetector(16, True, lissy=True)),
        ("12 1000 2800", m.Unused()),
    ],
)
def test_transponders_and_lissy(data, message):
    assert decode(dataset(0xA4, bytes.fromhex(data))) == (message,)


def test_a_railcom_record_may_grow():
    assert decode(dataset(0x88, PACKET["railcom"][4:] * 2)) == (DECODED["railcom"],)


REPLIES = st.lists(st.sampled_from(list(DECODED)), min_size=1, max_size=8)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(REPLIES, st.integers(0, 200), st.binary(max_size=30))
def test_joined_datasets_are_read_up_to_where_they_were_cut(names, cut, rubbish):
    whole = b"".join(PACKET[name] for name in names)
    expected = tuple(DECODED[name] for name in names)
    assert decode(whole) == decode(whole + rubbish)[: len(names)] == expected
    ends = list(accumulate(len(PACKET[name]) for name in names))
    intact = sum(end <= cut for end in ends)
    read = decode(whole[:cut])
    assert read[:intact] == expected[:intact]
    assert [type(message) for message in read[intact:]] == [m.Malformed] * (min(cut, len(whole)) not in ends)
    assert all(isinstance(message, m.Message) for message in decode(whole[cut:] + rubbish))
