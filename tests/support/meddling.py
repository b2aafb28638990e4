"""Automatic traffic on a random network, with faults, and an operator who tries every switch."""

from random import Random

from stellwerk.box.view import Activity
from stellwerk.model import requests as ask
from stellwerk.model.timetable import Call, Timetable
from tests.support.circuits import random_circuits
from tests.support.lines import Line
from tests.support.traffic import random_fault


def meddle(seed, rounds=25, sensing="detectors", faults=True, **settings):
    """Gives the railway once everything is switched back, and the trains have had time to get on."""
    random = Random(seed)
    layout = random_circuits(seed, sizes=((8, 2), (14, 3), (14, 4)), sensing=sensing, steps=28, **settings)
    lab = Line(layout, seed=seed, disturbance=random.choice(("none", "reference"))).automatic()
    for _ in range(rounds):
        if faults and random.random() < 0.06 and (fault := random_fault(random, lab)):
            lab.instructor.inject(fault)
            lab.wait(60)
            lab.request(ask.PauseClock(False))
            if lab.accidents:
                return lab
            _recover(lab)
        elif lab.view().trains:
            lab.request(_request(random, lab))
        lab.wait(random.choice((0.001, 1, 5, 20, 40)))
    lab.request(ask.LoadTimetable(Timetable("", ())))
    for request in (ask.PauseClock(False), ask.PassThrough(False), ask.SwitchAutomatic(True), ask.Resume()):
        lab.request(request)
    for name, train in lab.view().trains.items():
        if train.orders:
            lab.request(ask.Cancel(name))
    lab.wait(60)
    for request in (
        *(ask.StopDirection(direction, False) for direction in ("up", "down")),
        *(ask.Close(element, False) for element in layout.track.elements),
        *(ask.HoldSignal(signal, False) for signal in layout.signals),
        *(ask.LimitSpeed(name, None) for name in layout.trains),
        *(kind(name, False) for name in layout.trains for kind in (ask.HoldTrain, ask.RouteByHand)),
    ):
        lab.request(request)
    return lab


def stranded(lab, seconds=1200):
    """The trains that make no call in that time, and yet have not been given up with a reason."""
    since, names = lab.now(), set(lab.view().traffic.duties)
    while names and lab.now() < since + seconds:
        lab.wait(50)
        cuts = lab.box.core.traffic.foresight.concessions[0].cuts
        names = {name for name in names if not lab.calls(name, since) and name not in cuts}
    return {name: lab.duty(name).waits_for for name in names}


def _recover(lab):
    """A jam needs no mending, and would be raised again."""
    lab.request(ask.SwitchAutomatic(False))
    for name in lab.view().trains:
        lab.request(ask.HoldTrain(name, True))
    lab.recover()
    for name in lab.view().trains:
        lab.request(ask.HoldTrain(name, False))
    lab.request(ask.SwitchAutomatic(True))


def _request(random, lab):
    view, track, on = lab.view(), lab.layout.track, random.random() < 0.45
    name = random.choice(list(view.trains))
    train, block = view.trains[name], random.choice(list(track.blocks))
    requests = [
        ask.Move(name, random.choice(list(lab.reachable(name)) or [block])),
        ask.Cancel(name),
        ask.HoldTrain(name, on),
        ask.RouteByHand(name, on),
        ask.SwitchAutomatic(random.random() < 0.7),
        ask.StopDirection(random.choice(("up", "down")), on),
        ask.PassThrough(on),
        ask.PauseClock(random.random() < 0.3),
        ask.SetClock(view.traffic.clock + random.uniform(-100, 100)),
        ask.Close(block, on),
        ask.LimitSpeed(name, random.uniform(5, 15) if on else None),
        ask.EmergencyStop() if random.random() < 0.3 else ask.Resume(),
        ask.LoadTimetable(_timetable(random, lab)),
    ]
    requests += [ask.HoldSignal(signal, on) for signal in random.sample(list(lab.layout.signals) or [""], 1)]
    if train.activity is Activity.STANDING:
        requests.append(ask.PlaceTrain(train.train, block, track.blocks[block].one_way or "b", name))
    return random.choice(requests)


def _timetable(random, lab):
    view, calls = lab.view(), []
    places = [block.station or block.name for block in lab.layout.track.blocks.values()]
    for name in (name for name, train in view.trains.items() if train.train.loco and random.random() < 0.6):
        time = view.traffic.clock
        for action in (*random.choices(("stop", "stop", "pass", "reverse"), k=3), "stop"):
            time += random.uniform(40, 150)
            calls.append(Call(name, random.choice(places), time, time + 25 * (action != "pass"), action))
    return Timetable("random.csv", tuple(calls))
