"""Journeys while a tenth of the datagrams vanish each way."""

import json

import pytest

from stellwerk.box.view import Mode
from stellwerk.model import news
from stellwerk.model.commands import DeclareTrain
from stellwerk.model.stock import Train, place_in
from tests.runtime.loopback import undisturbed
from tests.support.lab import Lab, layout_of
from tests.support.networks import random_layout
from tests.support.traffic import Traffic
from tests.support.twin_rig import FORK

LOSS = 0.1
INPUTS = {
    "rbus": lambda n: {"rbus": [1 + n * 7 % 20, 1 + n // 20]},  # neighbours lie in different groups
    "can": lambda n: {"can": [1 + n // 8, 1 + n % 8]},
    "loconet": lambda n: {"loconet": 1 + n},
}


def wired(text, *buses):
    """With a detector for each element, on these buses in turn."""
    lines = (
        f"  D {name}: {json.dumps({'covers': [name], 'input': INPUTS[buses[n % len(buses)]](n)})}\n"
        for n, name in enumerate(layout_of(text).track.elements)
    )
    return text + "sensors:\n" + "".join(lines)


def lossy_traffic(source, seed):
    """The loss begins before the log-on is answered."""
    lab = Lab(source, seed=seed, wait=False)
    lab.twin.counterparts["z21"].network.loss = LOSS
    lab.run_to(lambda: lab.box.mode is Mode.RUNNING, limit=10)
    return Traffic(seed, lab=lab)


@pytest.mark.parametrize(
    ("source", "moves"),
    [
        pytest.param("demo", 12, id="demo"),
        pytest.param(wired(random_layout(1, size=10), "rbus", "can", "loconet"), 12, id="three buses"),
        pytest.param(random_layout(2, size=50, trains=20), 8, id="twenty locos"),
    ],
)
def test_journeys_complete_with_no_alarm(source, moves):
    traffic = lossy_traffic(source, seed=1).run(moves)
    lab = traffic.lab
    assert traffic.moves >= moves
    assert lab.alarms == lab.objections == lab.accidents == []


@pytest.mark.parametrize("bus", ["can", "loconet"])
@pytest.mark.parametrize("facing", "ab")
def test_a_known_loco_appears_by_itself_and_faces_the_right_way(bus, facing):
    lab = lossy_traffic(wired(FORK, bus), seed=1).lab
    placed = place_in(Train("Stranger", (20.0,), "V2"), lab.layout.track.blocks["Main"], facing, 10)
    lab.twin.observe(lab.now(), DeclareTrain(placed, by_hand=True))
    lab.run_to(lambda: lab.told(news.IDENTIFIED), limit=5)
    assert lab.box.stored().trains[0].spans[0].passage == placed.spans[0].passage


def test_a_move_over_real_udp(tmp_path):
    def attempt(bench):
        bench.twin.counterparts["z21"].network.loss = LOSS
        return bench.report(bench.run("move: Goods, to: Near"))

    report, bench = undisturbed(tmp_path, attempt)
    assert (report["alarms"], report["moves"][0]["result"]) == ([], "arrived")
    assert [span.passage.element for span in bench.twin.spans("Goods")] == ["Near"]
