import pytest

from stellwerk.box.view import Lock
from stellwerk.model import news
from stellwerk.model.requests import BeginShunting, Couple, EndShunting, PlaceTrain, Throttle, Throw, Uncouple
from stellwerk.model.stock import COUPLING_SPEED, SHUNTING_SPEED, Train
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from tests.support.benches import counters, is_quiet, lab_on, refusal_in, waits_for
from tests.support.plans import STATION

UNCOUPLER = "uncouplers: {U: {at: Main.a, inset: 60}}\n"


def yard(sensing=None, **others):
    lab = lab_on(STATION + UNCOUPLER, more=counters(sensing) if sensing else "", T="West.b", **others)
    lab.request(PlaceTrain(Train("Wagons", (12.0, 12.0, 12.0)), "Main", "b"))
    lab.wait(2)
    lab.request(BeginShunting("T", ("West", "Main", "Side")))
    lab.request(Throw("W1", Lie.STRAIGHT))
    lab.wait(2)
    return lab


@pytest.mark.parametrize("sensing", [None, "barrier", "contact", "total"])
def test_wagons_are_fetched_and_some_left_at_the_uncoupler(sensing):
    lab = yard(sensing)
    lab.request(Couple("T", "Wagons"))
    lab.run()
    assert len(lab.train("T").train.vehicles) == 7 and "Wagons" not in lab.view().trains
    lab.request(Uncouple("T", "U", behind=2, leaving="Vans"))
    lab.move("T", "West")
    lab.request(EndShunting("T"))
    lab.run()
    assert (lab.under("T"), lab.under("Vans")) == (["West"], ["Main"])
    assert lab.train("Vans").train.vehicles == (12.0, 12.0)
    lab.move("T", "Main")
    lab.run()
    assert waits_for(lab, "T") == "Main is occupied by Vans."
    assert is_quiet(lab)


def test_the_throttle_is_held_to_shunting_speed_and_to_coupling_speed_at_the_wagons():
    lab = yard()
    lab.request(Throttle("T", from_kmh(100)))
    speeds = []
    while not lab.told(news.COUPLED) and lab.now() < 300:
        lab.wait(0.1)
        speeds.append(lab.twin.speed("T"))
    assert from_kmh(24) < max(speeds) <= SHUNTING_SPEED
    assert [speed for speed in speeds if speed][-30] <= COUPLING_SPEED
    assert lab.told(news.COUPLED) and is_quiet(lab)


def test_the_throttle_stops_short_of_a_buffer_and_says_why():
    lab = yard()
    lab.move("T", "Side")
    lab.run()
    lab.request(Throttle("T", -SHUNTING_SPEED))
    lab.run()
    (note,) = lab.request(Throttle("T", -SHUNTING_SPEED))
    assert note.message == "T can go no further that way than the end of West: there is a buffer stop."
    assert is_quiet(lab)


@pytest.mark.parametrize("sensing", ["barrier", "contact", "total"])
@pytest.mark.parametrize("into", [3.0, 10.0, 14.0, 31.0])
def test_a_train_reverses_astride_a_counter(sensing, into):
    lab = yard(sensing)
    lab.request(Throttle("T", from_kmh(5)))
    lab.run_to(
        lambda: lab.head("T") != "West" and lab.twin.spans("T")[0].start > 360 + into - 1.2, every=0.02
    )
    lab.request(Throttle("T", 0))
    lab.run()
    lab.move("T", "West")
    lab.request(EndShunting("T"))
    lab.move("T", "Side")
    lab.run()
    assert lab.arrivals == [("T", "West"), ("T", "Side")] and is_quiet(lab)


def test_no_route_leads_into_a_shunting_area():
    lab = yard(B="Far.a")
    assert lab.element("Side").lock is Lock.SHUNTING
    assert refusal_in(lab.move("B", "Side"))[0] == "shunting_area"
    lab.request(EndShunting("T"))
    lab.run()
    assert lab.arrivals == [("B", "Side")]


def test_two_locos_are_never_coupled():
    lab = yard(B="Side.b")
    assert refusal_in(lab.request(Couple("T", "B"))) == ("two_locos", "Side")
    lab.request(Throw("W1", Lie.DIVERGING))
    lab.wait(2)
    lab.request(Throttle("T", SHUNTING_SPEED))
    lab.run()
    assert lab.head("T") == "Side" and not lab.told(news.COUPLED) and is_quiet(lab)


def test_a_loco_that_has_never_passed_a_sensor_is_kept_well_off_the_buffer():
    lab = yard()
    for _ in range(4):
        lab.request(Throttle("T", -SHUNTING_SPEED))
        lab.run()
    assert lab.twin.spans("T")[0].start > 100
    assert lab.notes[-1].message == "It is too uncertain where T stands. Run it over a sensor first."
