from itertools import pairwise
from random import Random

import pytest

from stellwerk.interlocking.impossible import why_impossible
from stellwerk.interlocking.routes import all_routes, next_stage, split_into_routes
from stellwerk.interlocking.search import Query, Search, Start
from stellwerk.model import refusals
from tests.support.networks import random_layout
from tests.support.plans import layout_of, spelt
from tests.support.tangles import every_way, may_follow, onward, rank, runnable, tangle

PLANS = [
    *(pytest.param(tangle(seed), id=f"tangle {seed}") for seed in range(60)),
    *(pytest.param(random_layout(seed, size=6, trains=0), id=f"network {seed}") for seed in range(15)),
]


def assert_lawful(track, way, length, avoid):
    leg = way[:1]
    assert runnable(track, way[0])
    for last, passage in pairwise(way):
        if passage == last.reversed():
            block = track.blocks[passage.element]
            assert block.stop and block.reverse and not block.one_way and block.length >= length + 10
            leg = (passage,)
        else:
            assert passage in onward(track, last) and may_follow(track, leg, passage, length)
            assert passage.element not in avoid
            leg = (*leg, passage)


@pytest.mark.parametrize("plan", PLANS)
def test_no_way_is_better_than_the_one_found(plan):
    track, random = layout_of(plan).track, Random(plan)
    search = Search(track, 10)
    for start in track.blocks:
        length = random.choice((0, 50, 110, 200))
        avoid = {random.choice([*track.elements])} - {start} if random.random() < 0.3 else set()
        ways = sorted(every_way(track, start, length, avoid), key=rank)
        starts = tuple(Start((passage,)) for passage in track.blocks[start].passages())
        assert {*search.ends(Query(starts, length=length, blocked=avoid))} >= {w[-1].element for w in ways}
        for goal in track.blocks:
            via = (random.choice([*track.blocks]),) if random.random() < 0.3 else ()
            query = Query(starts, {goal}, length, via, avoid)
            good = [w for w in ways if w[-1].element == goal and {*via} <= {p.element for p in w}]
            found = search.best(query)
            if found is None:
                assert not good
                barred = {name: refusals.AVOIDED(None, name) for name in avoid}
                assert why_impossible(search, query, None, barred).element in track.elements
                continue
            way = found.passages
            assert_lawful(track, way, length, avoid)
            assert way[-1].element == goal and {*via} <= {p.element for p in way}
            assert found.reversals == rank(way)[0]
            if len(set(way)) == len(way):
                assert rank(way) == rank(good[0])
            elif good:
                assert rank(way) <= rank(good[0])
            for other in good:
                if rank(other) > rank(way):
                    break
                ours, theirs = next(((a, b) for a, b in zip(way, other, strict=False) if a != b), way[:1] * 2)
                assert ours == theirs or ours.entry != theirs.entry or ours.lie == "straight", spelt(other)


@pytest.mark.parametrize("plan", PLANS[::2])
def test_the_routes_are_every_way_to_the_next_stop(plan):
    track = layout_of(plan).track
    stops = [block for block in track.blocks.values() if block.stop]
    todo = [(passage,) for block in stops for passage in block.passages() if runnable(track, passage)]
    expected = []
    for way in todo:
        if len(way) > 1 and track.is_stop(way[-1].element):
            expected.append(way)
        else:
            todo += [
                (*way, p) for p in onward(track, way[-1]) if all(p.element != q.element for q in way[1:])
            ]
    found = [(route.start, *route.passages) for route in all_routes(track)]
    assert sorted(map(repr, found)) == sorted(map(repr, expected))


@pytest.mark.parametrize("plan", PLANS[::2])
def test_every_way_is_a_chain_of_listed_routes_that_can_be_locked_in_stages(plan):
    track = layout_of(plan).track
    search, listed = Search(track, 10), all_routes(track)
    for start in {route.start for route in listed}:
        for goal in track.blocks:
            if way := search.best(Query((Start((start,)),), {goal})):
                for route in split_into_routes(track, way.passages):
                    assert route in listed
                    assert next_stage(track, (route.start,), route.passages) == route.passages
