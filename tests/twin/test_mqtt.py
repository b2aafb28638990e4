"""The twin's MQTT stations, as the session sees them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.model.commands import PowerOn, SetPoints, StopAll
from stellwerk.model.events import HandsetRead, LinkDown, LinkUp, Power, PowerRead, SensorsRead, TotalRead
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.track import Lie
from stellwerk.model.wiring import Input
from tests.support.mqtt_line import START, STOP, Joined, line

LAYOUT = line()


def running(fault=None, **details):
    joined = Joined(LAYOUT)
    joined.send(PowerOn(), START)
    joined.wait(0.45)
    assert joined.twin.speed("Goods") == pytest.approx(20)
    joined.take()
    if fault:
        joined.twin.inject(joined.now, Fault(FaultKind(fault), **details))
        joined.wait(0)
    return joined


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("keys", ["straight: L", "straight: R", "straight: L, invert: true"])
@pytest.mark.parametrize("invert", ["true", "false"])
def test_a_train_takes_the_points_and_is_counted_and_detected(keys, invert):
    changes = ("actuator/1, straight: L", f"actuator/1, {keys}"), ("sensor/c", f"sensor/c, invert: {invert}")
    joined = Joined(line(*changes))
    joined.send(SetPoints("W1", Lie.DIVERGING))
    joined.wait(1)
    assert joined.take()[-1] == SensorsRead((("GC", False),))
    joined.send(START)
    joined.wait(7)
    joined.send(STOP)
    assert joined.take()[:3] == [SensorsRead((("GC", True),)), TotalRead("Z1", 10), TotalRead("Z3", 10)]
    assert joined.twin.standing and not joined.twin.findings


def test_a_started_loco_runs_on_when_the_power_comes_back():
    joined = running()
    joined.send(StopAll())
    assert joined.twin.standing
    joined.send(PowerOn())
    assert not joined.twin.standing


def test_a_lost_link_is_noticed_in_time_loses_totals_and_ends_with_the_will():
    joined = running("link_loss", duration=8)
    joined.wait(1.5)
    assert of(LinkDown, joined.take()) and not joined.twin.standing
    joined.wait(7.5)
    events = joined.take()
    assert of(LinkUp, events) and not of(TotalRead, events) and joined.twin.standing


def test_a_reboot_stops_the_locos_for_good():
    joined = running("station_reboot")
    assert of(LinkDown, joined.take()) and joined.twin.standing
    joined.wait(3)
    joined.send(PowerOn())
    assert of(PowerRead, joined.take()) == [PowerRead(Power.ON)] and joined.twin.standing


def test_a_short_circuit_gives_no_evidence_and_outlasts_a_power_on():
    joined = running("short_circuit", duration=5)
    joined.wait(2)
    assert joined.take() == [] and joined.twin.standing
    joined.send(PowerOn())
    joined.wait(5)
    assert joined.twin.standing
    joined.send(PowerOn())
    assert not joined.twin.standing


def test_a_power_cut_and_a_handset_are_other_clients():
    joined = running("power_off", duration=2)
    assert joined.take() == [PowerRead(Power.OFF)] and joined.twin.standing
    joined.send(STOP)
    joined.wait(3)
    joined.twin.inject(joined.now, Fault(FaultKind.HANDSET, train="Goods"))
    joined.wait(0)
    assert joined.take()[-2:] == [PowerRead(Power.ON), HandsetRead(3, 1, True)] and not joined.twin.standing


def test_listening_shows_an_unwired_counter_and_doubles_no_total():
    joined = Joined(LAYOUT)
    stations, spare = joined.twin.counterparts["mqtt"], Input("mqtt", "sensor/40")
    for count, everywhere in enumerate([[True], [False], [True, False, True], [False, True, False]], 1):
        for wish in everywhere:
            joined.session.listen(joined.now, wish)
        joined.wait(0)
        stations.total(spare, count)
        stations.total(Input("mqtt", "sensor/1"), count)
        joined.wait(0)
        assert of(TotalRead, joined.take()) == [TotalRead("Z1", count)]
        assert joined.session.status.inputs.get(spare) == (count if everywhere[-1] else None)


@given(
    st.sampled_from(["actuator/1", "cmd/start"]), st.binary() | st.sampled_from([b"r", b"R\n", b"03", b"3 "])
)
def test_only_the_exact_text_is_obeyed(topic, payload):
    twin = Joined(LAYOUT).twin
    twin.deliver(0, "mqtt", ("publish", 0, topic, payload, False))
    assert twin.standing == ((topic, payload) != ("cmd/start", b"3"))
    assert (twin.lie("W1") is Lie.STRAIGHT) == ((topic, payload) != ("actuator/1", b"R"))


def test_a_retained_command_is_a_finding():
    twin = Joined(LAYOUT).twin
    twin.deliver(0, "mqtt", ("publish", 0, "actuator/1", b"R", True))
    assert [(finding.kind, finding.element) for finding in twin.findings] == [("retained", "actuator/1")]
