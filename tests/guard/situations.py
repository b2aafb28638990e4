"""Requests that a sound box answers safely. Each runs the real box on the twin, and gives back the lab."""

from stellwerk.model import requests as ask
from stellwerk.model.commands import DeclareTrain
from stellwerk.model.stock import Placed, Span, Train, place_in
from stellwerk.model.track import Lie
from stellwerk.model.units import from_kmh
from tests.support.guarded import FIGURE_OF_EIGHT, RELAYS, STATION, with_sensors
from tests.support.lab import Lab


def station(*, text=STATION, sensors=(), **others):
    """Red stands in West, facing the station, and all points lie straight."""
    trains = "trains:\n  Red: {loco: Red, length: 60, vehicles: 3, at: West, facing: b}\n"
    for name, towards in others.items():
        (block, end), loco = towards.split("."), "loco: Blue, " if name == "Blue" else ""
        trains += f"  {name}: {{{loco}length: 60, vehicles: 3, at: {block}, facing: {end}}}\n"
    return Lab((with_sensors(*sensors, text=text) if sensors else text) + trains, scramble=False)


STRAY = Train("Stray", (20,))


def put_on_unannounced(lab, block):
    place_unannounced(lab, place_in(STRAY, lab.layout.track.blocks[block], "b", 150))


def place_unannounced(lab, placed):
    """The box stops everything, and the operator resumes without looking."""
    lab.twin.observe(lab.now(), DeclareTrain(placed, by_hand=True))
    lab.wait(2)
    lab.request(ask.Resume())
    lab.notes.clear()


def shunt(lab, train, *area):
    lab.request(ask.BeginShunting(train, area))
    lab.wait(1)


def into_a_standing_train(text=STATION):
    lab = station(text=text, Blue="Main.b")
    lab.move("Red", "Main")
    return lab


def two_trains_for_one_track():
    lab = station(Blue="East.a")
    lab.move("Red", "Main")
    lab.move("Blue", "Main")
    return lab


def into_an_unidentified_vehicle():
    lab = station()
    put_on_unannounced(lab, "Main")
    lab.move("Red", "Main")
    return lab


def a_vehicle_appears_in_a_locked_route():
    lab = station()
    lab.move("Red", "Main")
    lab.wait(2)
    put_on_unannounced(lab, "Main")
    return lab


def after_a_lost_wagon():
    lab = station(Blue="Main.b")
    lab.fault("lose_wagon", train="Blue")
    lab.move("Blue", "East")
    lab.wait(90)
    lab.move("Red", "Main")
    return lab


def after_a_lost_wagon_that_was_counted(text):
    """The operator takes the train off, and resumes without looking for the wagon."""
    lab = station(text=text, Blue="Main.b")
    lab.fault("lose_wagon", train="Blue")
    lab.move("Blue", "East")
    lab.wait(90)
    if lab.box.troubled:
        lab.request(ask.RemoveTrain("Blue"))
        put_on_unannounced(lab, "Main")  # the twin has lifted the wagon with its train
        lab.wait(3)
    lab.move("Red", "Main")
    return lab


def points_thrown_under_a_train_stalled_astride(text):
    lab = station(text=text)
    lab.move("Red", "Main")
    lab.run_to(lambda: lab.head("Red") == "Main")
    lab.wait(1)
    lab.fault("stall", train="Red")
    lab.wait(90)
    lab.request(ask.Throw("W1", Lie.DIVERGING))
    return lab


def a_pulse_that_moves_the_partner_under_a_wagon():
    lab = station(text=RELAYS)
    place_unannounced(lab, Placed(STRAY, (Span(lab.layout.track.passage("W2", "toe", "diverging"), 2, 22),)))
    lab.wait(3)
    lab.request(ask.Throw("W1", Lie.DIVERGING))
    return lab


def points_thrown_under_a_train():
    lab = station()
    lab.move("Red", "Main")
    lab.run_to(lambda: lab.head("Red") == "W1")
    lab.request(ask.Throw("W1", Lie.DIVERGING))
    return lab


def undetected_points_thrown_under_a_tail():
    lab = station(sensors=("West", "Main", "Loop", "East"))
    lab.move("Red", "Main")
    lab.run_to(lambda: lab.head("Red") == "Main")
    lab.request(ask.Throw("W1", Lie.DIVERGING))
    return lab


def over_slow_points():
    lab = station(text=STATION.replace("W1: {}", "W1: {throw_time: 10}"))
    lab.move("Red", "Loop")
    return lab


def over_points_that_lie_against_it():
    lab = station(Blue="Loop.b")
    lab.move("Blue", "East")
    return lab


def up_to_points_that_lie_against_it():
    lab = station()
    lab.move("Red", "Loop")
    return lab


def into_a_shunting_area():
    lab = station(Blue="East.a")
    shunt(lab, "Blue", "East", "Main")
    lab.move("Red", "Main")
    lab.move("Blue", "Main")
    return lab


def shunting_towards_a_loco(trips=()):
    lab = station(Blue="Main.b")
    for block in trips:
        lab.move("Red", block)
        lab.run()
    shunt(lab, "Red", "West", "Main")
    lab.request(ask.Throw("W1", Lie.STRAIGHT))
    lab.wait(2)
    lab.request(ask.Throttle("Red", from_kmh(25)))
    return lab


def coupling_with_sharp_brakes():
    lab = station(text=STATION.replace("address: 1,", "address: 1, deceleration: 20,"), Wagons="Main.b")
    shunt(lab, "Red", "West", "Main")
    lab.request(ask.Couple("Red", "Wagons"))
    return lab


def shunting_across_its_own_tail():
    lab = Lab(FIGURE_OF_EIGHT + "trains: {Red: {loco: Red, length: 150, at: In, facing: b}}")
    shunt(lab, "Red", "In", "X", "Bow", "Out")
    lab.request(ask.Throttle("Red", from_kmh(25)))
    return lab


def shunting_over_free_track():
    lab = station()
    shunt(lab, "Red", "West", "Main")
    lab.move("Red", "Main")
    return lab


def into_closed_track():
    lab = station()
    lab.request(ask.Close("Main", True))
    lab.move("Red", "Main")
    return lab


def over_clamped_points():
    lab = station()
    lab.request(ask.Throw("W1", Lie.STRAIGHT))
    lab.wait(2)
    lab.request(ask.Clamp("W1", True))
    lab.move("Red", "Loop")
    return lab


def through_an_overlap():
    lab = station(text=STATION + "settings: {overlaps: german}\n", Blue="Loop.b")
    lab.move("Red", "Main")
    lab.move("Blue", "East")
    return lab


def onto_a_shared_detector():
    lab = station(sensors=("West", "Main Loop", "East"), Blue="East.a")
    lab.move("Blue", "Loop")
    lab.move("Red", "Main")
    return lab
