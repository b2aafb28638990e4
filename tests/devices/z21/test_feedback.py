import pytest

from stellwerk.model.commands import PowerOn
from stellwerk.model.events import LocoSeen, Power, PowerRead, SensorsLost, SensorsRead
from stellwerk.model.wiring import Input
from tests.support.z21_station import Bench, dataset, untimed, yard

DARK, FREE, OCCUPIED = 0x0000, 0x0100, 0x1100
FORWARD, BACKWARD = 0x8000, 0xC000
ON_CAN = ("rbus: [1, 1]", "can: [1, 3]")
ON_LOCONET = ("rbus: [2, 8]", "loconet: 17")
MIXED = yard(ON_CAN, ON_LOCONET)


def mixed(layout=MIXED, can=(FREE,)):
    bench = Bench(layout=layout)
    bench.station.can, bench.station.loconet = {(1, 2): can}, {16: 0}
    return bench


def read(sensor, active):
    return SensorsRead(((sensor, active),))


def push_can(bench, *values):
    bench.station.can[1, 2] = values
    bench.station.out += bench.station.can_reports(1, 2)


def push_loconet(bench, *messages):
    for kind, *info in messages:
        if kind == 1:
            bench.station.loconet[16] = info[0]
        bench.station.out.append(dataset(0xA4, [kind, 16, 0, *info]))


def test_one_event_holds_the_changes_of_one_datagram():
    bench = Bench().started()
    station = bench.station
    station.rbus[0], station.rbus[12] = 0x01, 0x04
    bench.hear(station.rbus_report(0) + station.rbus_report(1))
    assert bench.run(2) == [SensorsRead((("SA", True), ("SC", False)), time=2.01)]


@pytest.mark.parametrize("query", [0x80, 0x81])
def test_all_three_buses_are_in_the_first_report(query):
    bench = mixed(can=(OCCUPIED,))
    bench.station.loconet_query = query
    assert dict(bench.run(0.01)[-1].readings) == {"SA": True, "SB": False, "SC": True}
    assert bench.station.flags == 0x08090103


@pytest.mark.parametrize(("sensor", "active"), [("SA", True), ("SB", True), ("SC", False)])
def test_the_poll_repairs_a_lost_report_on_every_bus(sensor, active):
    bench = mixed().started()
    station = bench.station
    station.can[1, 2] = [OCCUPIED if sensor == "SA" else FREE]
    station.loconet[16], station.rbus[12] = sensor == "SB", 4 * (sensor == "SC")
    [report] = bench.run(0.51)
    assert report.readings == ((sensor, active),)
    assert report.within == pytest.approx(0.5)


def test_repeats_and_the_same_detector_on_other_channels_are_no_news():
    bench = mixed().started()
    bench.station.rbus[0] = 0x04
    for _ in range(2):
        push_can(bench, OCCUPIED)
        bench.station.out += [bench.station.rbus_report(0), dataset(0xA4, [1, 2, 0, 1])]
    assert untimed(bench.run(5)) == [read("SA", True)]


@pytest.mark.parametrize("sensor", ["covers: [A]", "at: A.b, counts: axles"])
def test_a_pulse_within_one_datagram_keeps_both_edges(sensor):
    bench = Bench(layout=yard(("covers: [A]", sensor))).started()
    pulse = [dataset(0x80, [0, level, *bytes(9)]) for level in (1, 0)]
    bench.hear(b"".join(pulse * 2))
    assert untimed(bench.run(1)) == [read("SA", True), read("SA", False)] * 2


def test_an_edge_of_a_counting_contact_shares_its_event_with_nothing():
    bench = Bench(layout=yard(("covers: [B]", "at: B.a, counts: axles"))).started()
    bench.station.rbus[0], bench.station.rbus[1], bench.station.rbus[12] = 0x01, 0x80, 0x04
    bench.hear(bench.station.rbus_report(0) + bench.station.rbus_report(1))
    assert [event.readings for event in bench.run(1)] == [(("SA", True),), (("SB", True),), (("SC", False),)]


def test_a_silent_detector_stays_unknown_without_holding_up_the_others():
    bench = mixed()
    bench.station.loconet = {}
    assert dict(bench.run(1.3)[-1].readings) == {"SA": False, "SC": True}
    assert bench.run(10) == []
    assert bench.session.status.last_error == 'No answer from sensor "SB".'
    bench.station.loconet = {16: 0}
    assert untimed(bench.run(1)) == [read("SB", False)]


def test_a_lissy_receiver_is_asked_by_its_address():
    bench = mixed()
    bench.station.loconet_query = 0x82
    assert untimed(bench.run(3))[-1] == read("SB", False)


def test_detectors_that_stop_answering_are_lost_until_they_answer_again():
    bench = mixed().started()
    bench.station.ignores = {0xC4, 0xA4}
    assert untimed(bench.run(3)) == [SensorsLost(("SA",)), SensorsLost(("SB",))]
    assert bench.run(10) == []
    bench.station.ignores = set()
    assert untimed(bench.run(1)) == [read("SA", False), read("SB", False)]


def test_a_loconet_detector_that_only_pushes_is_not_lost():
    bench = mixed()
    bench.station.ignores = {0xA4}
    bench.started()
    push_loconet(bench, (1, 0), (1, 0))
    assert untimed(bench.run(20)) == [read("SB", False)]
    push_loconet(bench, (1, 1))
    assert untimed(bench.run(20)) == [read("SB", True)]


@pytest.mark.parametrize("before", [FREE, OCCUPIED])
def test_free_without_voltage_is_unknown(before):
    bench = mixed(can=(before,)).started()
    push_can(bench, DARK)
    assert untimed(bench.run(0.45)) == [SensorsLost(("SA",))]
    assert bench.run(5) == []
    assert Input("can", (1, 3)) not in bench.session.status.inputs
    push_can(bench, before)
    assert untimed(bench.run(1)) == [read("SA", before == OCCUPIED)]


def test_a_port_without_voltage_at_the_start_is_never_read_as_free():
    events = untimed(mixed(can=(DARK,)).run(1))
    assert events[2:] == [SensorsRead((("SC", True), ("SB", False))), SensorsLost(("SA",))]


@pytest.mark.parametrize("announced", [True, False])
@pytest.mark.parametrize("comes_back", [True, False])
def test_no_voltage_is_no_news_while_the_station_has_the_power_off(announced, comes_back):
    bench = mixed(can=(OCCUPIED,)).started()
    bench.station.broadcasts = announced
    push_can(bench, DARK)
    bench.station.set_power(2)
    assert untimed(bench.run(5)) == [PowerRead(Power.OFF)]
    bench.command(PowerOn())
    assert untimed(bench.run(0.5)) == [PowerRead(Power.ON)]
    bench.station.can[1, 2] = [OCCUPIED if comes_back else DARK]
    assert untimed(bench.run(0.45)) == [SensorsLost(("SA",))] * (not comes_back)


@pytest.mark.parametrize(
    ("key", "placing", "facing"),
    [("", FORWARD, "b"), ("", BACKWARD, "a"), ("", 0, None), ("railcom_forward: a, ", FORWARD, "a")],
)
def test_a_loco_on_can_is_reported_once_with_its_facing(key, placing, facing):
    bench = mixed(yard(ON_CAN, ON_LOCONET, ("covers: [A]", key + "covers: [A]"))).started()
    push_can(bench, OCCUPIED, 1234 | placing)
    assert untimed(bench.run(5)) == [read("SA", True), LocoSeen("SA", 1234, facing)]


def test_a_long_list_reports_those_who_come_and_those_who_come_back():
    bench = mixed(can=(OCCUPIED, 3, 4, 5))
    assert [event.address for event in bench.run(2)[3:]] == [3, 4, 5]
    push_can(bench, OCCUPIED, 3 | FORWARD)
    assert untimed(bench.run(2)) == [LocoSeen("SA", 3, "b")]
    push_can(bench, OCCUPIED, 3, 4, 5)
    assert [event.address for event in bench.run(2)] == [4, 5]


def test_locos_are_reported_again_after_a_reconnect():
    bench = mixed(can=(OCCUPIED, 3 | FORWARD)).started()
    bench.station.reboot()
    *_, levels, loco = untimed(bench.run(2))
    assert (dict(levels.readings)["SA"], loco) == (True, LocoSeen("SA", 3, "b"))


def test_a_name_waits_for_the_occupancy_and_an_old_one_is_dropped():
    bench = mixed().started()
    push_loconet(bench, (2, 7, 0))
    assert bench.run(5) == []
    push_loconet(bench, (0x10, 3, 0, 0x60), (2, 3, 0), (1, 1))
    assert untimed(bench.run(1)) == [read("SB", True), LocoSeen("SB", 3, "a")]


def test_a_lost_leave_does_not_name_the_next_train():
    bench = mixed().started()
    push_loconet(bench, (1, 1), (2, 3, 0), (3, 3, 0), (2, 3, 0), (1, 0), (1, 1))
    visits = [LocoSeen("SB", 3, None)] * 2
    assert untimed(bench.run(1)) == [read("SB", True), *visits, read("SB", False), read("SB", True)]


def test_listening_shows_inputs_that_no_sensor_is_wired_to():
    bench = Bench(layout=yard(("rbus: [13, 3]", "rbus: [3, 3]"))).started()
    station, wires = bench.station, [Input("rbus", (11, 2)), Input("can", (4, 1)), Input("loconet", 9)]
    station.rbus[10], station.can[4, 0], station.loconet[8] = 0x02, [OCCUPIED], 1
    assert bench.run(2) == []
    assert not bench.session.status.inputs.keys() & wires
    bench.session.listen(bench.now, True)
    assert bench.run(0.1) == []
    assert [wire for wire, level in bench.session.status.inputs.items() if level] == wires
    assert station.flags == 0x080D0103
    bench.hear(b"".join(dataset(0x80, [1, level, *bytes(9)]) for level in (0, 2)))
    assert bench.session.status.changes == {wires[0]: 2}
    bench.session.listen(bench.now, False)
    assert bench.run(3) == []
    assert station.flags == 0x10103
