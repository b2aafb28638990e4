"""Two Stellwerks."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.border.particulars import Particulars, read, written
from stellwerk.model import border_notes as notes
from stellwerk.model import news
from stellwerk.model.border import ReleaseBorder
from stellwerk.model.requests import Cancel
from stellwerk.model.stock import Train
from tests.border.plans import HERE, NEIGHBOUR, PLANS, SPARSE
from tests.support.lab import layout_of


@pytest.fixture
def boxes(world):
    return world.box("terminus"), world.box("terminus-neighbour")


def test_there_and_back_on_the_curve(world, boxes):
    here, there = boxes
    here.move("Railbus", "Border", track="Track 2")
    world.run_to(lambda: there.said(news.ARRIVED))
    assert not world.requests(NEIGHBOUR, "reserve")
    guest = there.view().trains["Railbus"]
    assert guest.train.length == pytest.approx(42) and guest.facing == "b"
    assert abs(there.twin.stop_error("Railbus")) < 1
    steps = [int(request.split(";")[2]) for request in world.requests(here.units["VT 98"], "step")]
    assert len(steps) > 30 and steps[-1] == 1
    there.move("Railbus", "Border")
    world.run_to(lambda: here.said(notes.HOME))
    assert here.place_of("Railbus") == ["Track 1"] and abs(here.twin.stop_error("Railbus")) < 2
    assert here.view().trains["Railbus"].facing == "b" and list(there.view().trains) == ["Pick-up"]
    world.wait(1)
    polls = len(world.heard)
    world.wait(2)
    assert len(world.heard) == polls
    assert not any(box.alarm_codes or box.twin.findings for box in boxes)


@pytest.mark.parametrize("lead", [0, 0.05, 0.3])
def test_two_offers_at_once_never_both_send(world, boxes, lead):
    here, there = boxes
    here.move("Railbus", "Track 1")
    world.run_to(lambda: here.said(news.ARRIVED))
    here.move("Goods", "Track 3")
    world.run_to(lambda: len(here.said(news.ARRIVED)) == 2)
    here.move("Railbus", "Border")
    world.wait(lead)
    there.move("Pick-up", "Border")

    def both_are_across():
        sending = [b for b in boxes if len(b.said(notes.AGREED)) > len(b.said(notes.HANDED_OVER))]
        assert len(sending) < 2
        return all(box.said(notes.HANDED_OVER) for box in boxes)

    world.run_to(both_are_across)
    assert bool(here.said(notes.DECLINED) and there.said(notes.DECLINED)) == (lead == 0)
    assert not any(box.alarm_codes or box.twin.findings for box in boxes)


def test_cancelling_the_order_cancels_the_reservation(world, boxes):
    here = boxes[0]
    free = world.ask(NEIGHBOUR, "list")
    here.move("Railbus", "Border")
    world.run_to(lambda: here.said(notes.AGREED))
    assert world.ask(NEIGHBOUR, "list") != free
    here.request(Cancel("Railbus"))
    world.wait(3)
    assert world.ask(NEIGHBOUR, "list") == free and not here.said(notes.RELEASE_THERE)
    assert not any(box.view().borders["Border"].reservation or box.alarm_codes for box in boxes)


def test_a_release_at_the_other_desk_stops_the_train(world, boxes):
    here, there = boxes
    here.move("Railbus", "Border")
    world.run_to(lambda: here.said(news.DEPARTED))
    there.request(ReleaseBorder("Border"))
    world.wait(1)
    assert here.twin.standing and here.alarm_codes == [notes.RESERVATION_LOST]


def test_a_refusal_gives_its_reason(world, boxes):
    text = layout_of("terminus-neighbour").source.replace("vehicles: [8, 10, 10]", "vehicles: 3")
    world.boxes.remove(boxes[1])
    there = world.box(text.replace("length: 28", "length: 300").replace("length: 90 cm", "length: 400"))
    there.move("Pick-up", "Border")
    world.wait(1)
    assert "Track 1 is too short" in there.said(notes.REFUSED)[0].message
    assert world.requests(HERE, "offer")


def _next_door(plan):
    """The same track as box 2, with no train."""
    other = plan.replace("box: 1", "box: 2").replace(NEIGHBOUR, HERE)
    return other[: other.index("locos:")] + other[other.index("sensors:") :]


def _nearly_filled(plan):
    return plan.replace("length: 250", "length: 135").replace("facing: b", "facing: a")


@pytest.fixture
def filled(world):
    """The neighbour with a guest whose tail may, for all that it knows, be on its points."""
    here = world.box(_nearly_filled(PLANS["detectors"]))
    there = world.box(_nearly_filled(_next_door(SPARSE["tracks only"])))
    here.move("Goods", "Border")
    world.run_to(lambda: there.said(news.ARRIVED))
    assert "W1" in there.view().elements
    return there


def test_a_train_that_nearly_fills_its_track_can_be_sent_back(world, filled):
    filled.move("Goods", "Border")
    world.run_to(lambda: world.boxes[0].said(notes.HOME))
    assert not any(box.alarm_codes or box.twin.findings for box in world.boxes)


def test_it_keeps_the_points_if_that_is_cancelled_as_it_reverses(world, filled):
    filled.move("Goods", "Border")
    world.run_to(lambda: filled.said(news.REVERSES))
    filled.request(Cancel("Goods"))
    world.wait(5)
    assert "W1" in filled.view().elements and not filled.alarm_codes
    filled.move("Goods", "Border")
    world.run_to(lambda: filled.said(notes.HANDED_OVER))


@pytest.mark.parametrize("seed", [2, 23])
def test_an_unlearned_loco_comes_home_into_a_track_that_its_train_nearly_fills(world, seed):
    plan = _nearly_filled(PLANS["bare points"])
    here, there = world.box(plan, disturbance="reference", seed=seed), world.box(_next_door(plan))
    here.move("Goods", "Border")
    world.run_to(lambda: there.said(news.ARRIVED))
    there.move("Goods", "Border")
    world.run_to(lambda: here.said(notes.HOME))
    world.wait(1)
    assert set(here.place_of("Goods")) <= here.view().elements.keys()
    here.move("Goods", "Line")
    here.run()
    assert here.place_of("Goods") == ["Line"] and not here.alarm_codes and not here.twin.findings


PARTICULARS = Particulars(Train("A;end", (10.0, 12.5)), layout_of("terminus").locos["V 60"], False, 9.0)


def test_particulars_survive_the_wire():
    text = written(PARTICULARS)
    found = read(text)
    assert ";" not in text and found.train == PARTICULARS.train and not found.forward
    assert found.loco.speeds == pytest.approx(PARTICULARS.loco.speeds, abs=1e-3)


@settings(max_examples=150)
@given(st.data())
def test_damaged_particulars_are_read_or_refused(data):
    content = json.loads(written(PARTICULARS))
    part = data.draw(st.sampled_from([content, content["loco"]]))
    junk = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
    part[data.draw(st.sampled_from(sorted(part)))] = data.draw(junk | st.lists(junk, max_size=3))
    try:
        found = read(json.dumps(content))
    except ValueError:
        return
    assert found.train.length > 0 and found.loco.speeds[found.loco.max_step] > 0
