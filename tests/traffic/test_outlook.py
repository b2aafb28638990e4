"""The deadlock check against an exhaustive search of every order, on small random networks."""

from collections import Counter
from random import Random

import pytest

from stellwerk.traffic.board import Board
from stellwerk.traffic.ordering import finish
from stellwerk.traffic.outlook import Denial
from stellwerk.traffic.untangling import Concessions
from tests.support.circuits import random_circuits, ring_of_stations
from tests.support.jams import judge, problem_of


def test_it_grants_exactly_the_moves_after_which_every_train_can_call_for_ever():
    verdicts = sum((judge(seed, most=1500) for seed in range(25)), start=Counter())
    assert verdicts["granted"] > 500 and verdicts["denied"] > 50
    assert not verdicts["granted into a jam"] and not verdicts["denied without need"]


@pytest.mark.parametrize(
    "layout",
    [ring_of_stations(2), random_circuits(12), random_circuits(128)],
    ids=["ring", "random", "tight"],
)
def test_the_order_stays_possible_however_it_is_mended(layout):
    outlook, random = finish(problem_of(layout).untangle(Concessions(), lasting=True))[0], Random(1)
    for _ in range(150):
        train = random.choice(list(outlook.board.spots))
        move = random.choice(outlook.board.spots[train].moves)
        if not isinstance(change := finish(outlook.weigh(train, move, None)), Denial):
            outlook.take(train, move, change)
            if random.random() < 0.2:
                finish(outlook.hurry(random.choice(list(outlook.board.spots))))
            board = Board(outlook.board.spots)
            for name, step in outlook.steps:
                assert board.spots[name] is step.origin
                assert all(board.standing.get(section, name) == name for section in step.hop.needs)
                board.put(name, step.to)


def test_no_grant_adds_to_what_the_favoured_train_waits_for():
    outlook, random = finish(problem_of(ring_of_stations(1)).solve(Concessions())), Random(2)
    trains, waited = list(outlook.board.spots), 0
    for favoured in trains:
        left = outlook.before(favoured).total()
        waited += left
        while left:
            train = random.choice([name for name in trains if name != favoured])
            move = random.choice(outlook.board.spots[train].moves)
            if not isinstance(change := finish(outlook.weigh(train, move, favoured)), Denial):
                outlook.take(train, move, change)
            assert outlook.before(favoured).total() <= left
            left = outlook.before(favoured).total()
    assert waited
