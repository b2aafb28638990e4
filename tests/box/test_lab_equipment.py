"""What start/stop locos, paired relays, RailCom and signal decoders ask of the core."""

import pytest

from stellwerk.box.view import Activity
from stellwerk.model import news
from stellwerk.model.commands import DeclareTrain, WithdrawTrain
from stellwerk.model.requests import BeginShunting, RemoveTrain, ReportLie, Resume, Throw
from stellwerk.model.stock import place_in
from stellwerk.model.track import Lie
from tests.support.benches import counters, is_quiet, lab_on, refusal_in, waits_for
from tests.support.lab import Lab
from tests.support.plans import GERMAN, STATION, layout_text, with_trains

RELAYS = STATION.replace("{W1: {}, W2: {}}", "{W1: {drive: {relay: 1}}, W2: {drive: {relay: 2}}}")
ELEMENTS = ("West", "W1", "Main", "Side", "W2", "East", "Far")
CAN = "sensors:\n" + "".join(
    f"  {name}: {{covers: [{name}], input: {{can: [1, {n}]}}}}\n" for n, name in enumerate(ELEMENTS, 1)
)


def start_stop(sensors, plan=STATION, **places):
    text = with_trains(plan, **places).replace("max_speed: 80", "max_speed: 50, station: mqtt")
    return Lab(layout_text(text + sensors))


@pytest.mark.parametrize("sensors", [counters("total"), counters("barrier")])
def test_a_start_stop_loco_stops_as_soon_as_its_train_is_counted_in(sensors):
    lab = start_stop(sensors, T="West.b")
    lab.move("T", "Far")
    lab.run()
    (span,) = lab.twin.spans("T")
    assert span.passage.element == "Far" and 0 < span.start < 10
    assert lab.arrivals == [("T", "Far")] and is_quiet(lab)


def test_with_no_counter_at_the_entry_it_stops_halfway_through_the_room():
    lab = start_stop(counters("total", ("West.b", "East.a")), T="West.b")
    lab.move("T", "Far")
    lab.run()
    assert lab.twin.spans("T")[0].start == pytest.approx((390 - 40) / 2, abs=2)
    assert is_quiet(lab)


def test_a_start_stop_loco_neither_reverses_nor_shunts():
    lab = start_stop(counters("total"), T="Main.b")
    assert refusal_in(lab.move("T", "West"))[0] == "no_reverse_gear"
    assert refusal_in(lab.request(BeginShunting("T", ("Main",))))[0] == "no_reverse_gear"
    assert list(lab.reachable("T")) == ["East", "Far"]


def test_a_start_stop_loco_waits_for_its_whole_overlap():
    lab = start_stop(counters("total"), STATION + GERMAN, T="West.b", B="East.b")
    lab.move("T", "Main")
    lab.run()
    assert waits_for(lab, "T") == "East is occupied by B."


def test_a_free_partner_of_unknown_lie_is_thrown_with_the_same_pulse():
    lab = lab_on(RELAYS, T="West.b")
    lab.move("T", "Side")
    lab.run()
    assert lab.view().lies == {"W1": Lie.DIVERGING, "W2": lab.twin.lie("W2")}
    assert lab.arrivals == [("T", "Side")] and is_quiet(lab)


def test_the_operator_is_asked_how_an_occupied_partner_lies():
    lab = lab_on(RELAYS, T="West.b")
    lab.fault("ghost", element="W2")
    lab.request(Resume())
    lab.run()
    assert refusal_in(lab.request(Throw("W1", Lie.STRAIGHT))) == ("partner_unknown", "W2")
    assert refusal_in(lab.move("T", "Side")) == ("partner_unknown", "W2")
    lie = lab.twin.lie("W2")
    lab.request(ReportLie("W2", lie))
    lab.run()
    assert lab.arrivals == [("T", "Side")] and lab.twin.lie("W2") is lie and not lab.accidents
    assert refusal_in(lab.request(ReportLie("W2", lie.other))) == ("lie_known", "W2")


def put_on_unannounced(lab, block, facing):
    """A hand puts T somewhere, and the box is not told."""
    train = lab.layout.trains["T"].train
    placed = place_in(train, lab.layout.track.blocks[block], facing, 100.0)
    lab.twin.observe(lab.now(), WithdrawTrain("T", by_hand=True))
    lab.twin.observe(lab.now(), DeclareTrain(placed, by_hand=True))


@pytest.mark.parametrize(("block", "facing"), [("West", "a"), ("Main", "a"), ("Main", "b")])
def test_at_start_up_railcom_corrects_where_a_train_stands_and_faces(block, facing):
    lab = Lab(layout_text(with_trains(STATION, T="West.b") + CAN), wait=False)
    lab.fault("power_off", duration=0.0)
    put_on_unannounced(lab, block, facing)
    lab.recover()
    assert (lab.train("T").block, lab.train("T").facing) == (block, facing)
    lab.move("T", "Far")
    lab.run()
    assert lab.under("T") == ["Far"] and not (lab.accidents or lab.view().alarms)


@pytest.mark.parametrize("facing", "ab")
def test_a_known_loco_that_is_put_on_the_track_appears_by_itself(facing):
    lab = lab_on(STATION, more=CAN, T="West.b")
    lab.request(RemoveTrain("T"))
    lab.run()
    put_on_unannounced(lab, "Side", facing)
    lab.wait(2)
    assert [note.element for note in lab.told(news.IDENTIFIED)] == ["Side"]
    assert (lab.train("T").facing, lab.train("T").activity) == (facing, Activity.STANDING)
    lab.request(Resume())
    lab.move("T", "West")
    lab.run()
    assert lab.under("T") == ["West"] and not (lab.accidents or lab.view().alarms)


def test_a_signal_decoder_is_sent_each_main_aspect():
    signal = "signals: {A: {at: West.b, drive: {dcc: 9, aspects: {Hp 0: 0, Hp 1: 16, Hp 2: 4}}}}\n"
    lab = lab_on(STATION + signal, T="West.b")
    records = []
    lab.subscribe(records.extend)
    lab.move("T", "Side")
    lab.run()
    assert [r.data["aspect"] for r in records if r.code == "command.signal"] == ["Hp 2", "Hp 0"]
