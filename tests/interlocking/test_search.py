import pytest

from stellwerk.interlocking.impossible import why_impossible
from stellwerk.interlocking.routes import next_stage, split_into_routes
from stellwerk.interlocking.search import Query, Search, Start, turned_body
from stellwerk.model import refusals
from stellwerk.model.track import Lie
from tests.support.plans import BALLOON, RING, STATION, TERMINUS, changed, crossing, layout_of, spelt, walk


def find(plan, start, goals, length=0, *, over="", backwards=False, avoid=(), **more):
    """The way as text, or the refusal. ``start`` is a block, to leave by either end, or a block end."""
    track = layout_of(plan).track
    if "." in start:
        body = walk(track, start, over)
        starts = (Start(body), Start(turned_body(body), 1))[: 1 + backwards]
    else:
        starts = tuple(Start((passage,)) for passage in track.blocks[start].passages())
    search = Search(track, 10)
    query = Query(starts, frozenset(goals.split()), length, blocked=frozenset(avoid), **more)
    if way := search.best(query):
        return spelt(way.passages), way.reversals
    note = why_impossible(search, query, "T", {name: refusals.AVOIDED("T", name) for name in avoid})
    assert note.element in note.message or note.code is refusals.NOT_IN_BLOCK
    return note.code, note.element


def test_points_are_never_passed_from_leg_to_leg():
    assert find(TERMINUS, "One", "Two") == ("One W Line Line W- Two", 1)


def test_a_ring_is_run_the_quicker_way_however_its_blocks_are_drawn():
    assert find(RING, "A", "C") == ("A C", 0)
    assert find(RING, "A.b", "C") == ("A B C", 0)
    assert find(RING, "C.a", "A") == ("C B A", 0)


def test_going_right_round_beats_setting_off_backwards():
    assert find(RING, "A.b", "C", backwards=True) == ("A B C", 0)
    assert find(STATION, "Main.b", "West", backwards=True) == ("Main W1 West", 1)


def test_a_reversing_loop_beats_a_reversal():
    assert find(BALLOON, "One", "Two", 100) == ("One W Line L Loop L- Line W- Two", 0)


@pytest.mark.parametrize(("length", "reversals"), [(140, 0), (141, 1)])
def test_a_train_that_would_meet_its_tail_in_the_loop_reverses_instead(length, reversals):
    assert find(BALLOON, "One", "Two", length)[1] == reversals


def test_a_loop_of_two_short_blocks_holds_a_train_longer_than_either():
    plan = BALLOON.replace("Loop: {length: 150}", "Loop: {length: 100}\n  More: {length: 100}")
    plan = plan.replace("[Loop.b, L.div", "[Loop.b, More.b], [More.a, L.div")
    assert find(plan, "One", "Two", 180) == ("One W Line L Loop More L- Line W- Two", 0)


def test_points_whose_legs_are_joined_turn_no_train():
    plan = TERMINUS.replace("{W: {}}", "{W: {}, L: {}}").replace(
        "links: [", "links: [[Line.a, L.toe], [L.straight, L.diverging], "
    )
    assert find(plan, "One", "Two", 50) == ("One W Line Line W- Two", 1)


def test_a_block_linked_to_itself():
    plan = "blocks: {O: {length: 100}, Apart: {length: 100}}\nlinks: [[O.a, O.b]]"
    assert find(plan, "O", "O") == ("O", 0)
    assert find(plan, "O", "Apart") == (refusals.NO_WAY, "Apart")


@pytest.mark.parametrize(
    ("kind", "start", "goal", "expected"),
    [
        ("diamond", "A1", "B1", ("A1 X B1", 0)),
        ("diamond", "A1", "B2", (refusals.NO_WAY, "B2")),
        ("single_slip", "A1", "B2", ("A1 X- B2", 0)),
        ("single_slip", "B2", "A1", ("B2 X- A1", 0)),
        ("single_slip", "A2", "B1", ("A2 X B2 B2 X- A1 A1 X B1", 2)),
        ("double_slip", "A2", "B1", ("A2 X- B1", 0)),
    ],
)
def test_crossings(kind, start, goal, expected):
    assert find(crossing(kind), start, goal) == expected


def test_time_counts_and_not_distance():
    assert find(changed(STATION, "Main", "speed: 40"), "West", "East")[0] == "West W1- Side W2- East"
    assert find(changed(STATION, "Main", "speed: 70"), "West", "East")[0] == "West W1 Main W2 East"


EVEN = STATION.replace("{W1: {}, W2: {}}", "{W1: {diverging_speed: 80}, W2: {diverging_speed: 80}}")
CROSSED = EVEN.replace("[Main.b, W2.straight], [Side.b, W2.div", "[Side.b, W2.straight], [Main.b, W2.div")


@pytest.mark.parametrize("via", [(), ("West",), ("East",)])
def test_equal_times_go_straight(via):
    assert find(EVEN, "West", "East", via=via)[0] == "West W1 Main W2 East"
    assert find(CROSSED, "West", "East", via=via)[0] == "West W1 Main W2- East"
    assert find(CROSSED, "East", "West", via=via)[0] == "East W2 Side W1- West"
    assert find(EVEN, "West", "Side Main")[0] == "West W1 Main"


def test_times_that_differ_only_by_rounding_are_equal():
    plan = EVEN.replace("Side: {length: 300}", "Side: {length: 100.1}\n  More: {length: 199.9}")
    plan = plan.replace("[Side.b,", "[Side.b, More.a], [More.b,")
    for speed in (35, 60, 70, 110, 160):
        assert find(
            f"settings: {{speed: {speed}}}\n{plan}".replace(": 80", f": {speed}"), "West", "East"
        ) == (
            "West W1 Main W2 East",
            0,
        )


def test_one_way_track_is_run_only_its_way():
    plan = changed(STATION, "Main", "one_way: a")
    assert find(plan, "West", "East")[0] == "West W1- Side W2- East"
    assert find(plan, "East", "West")[0] == "East W2 Main W1 West"
    assert find(plan, "Main", "East") == ("Main W1 West West W1- Side W2- East", 1)


@pytest.mark.parametrize("keys", ["reverse: false", "stop: false"])
def test_a_train_goes_on_to_a_block_where_it_may_reverse(keys):
    plan = changed(changed(STATION, "East", keys), "West", keys)
    assert find(plan, "Main", "Side") == ("Main W2 East Far Far East W2- Side", 1)


@pytest.mark.parametrize(("length", "turns_in"), [(110, "East East"), (110.1, "West West")])
def test_a_reversal_needs_the_train_and_the_stop_margin(length, turns_in):
    assert turns_in in find(STATION, "Main", "Side", length)[0]


def test_via_avoid_and_fixed_points():
    assert find(STATION, "West", "Far", via=("Side",))[0] == "West W1- Side W2- East Far"
    assert find(STATION, "West", "Far", avoid=["Main"])[0] == "West W1- Side W2- East Far"
    assert find(STATION, "West", "Far", fixed={"W2": Lie.DIVERGING})[0] == "West W1- Side W2- East Far"
    assert find(STATION, "West", "West", via=("Side", "Main")) == (
        "West W1- Side W2- East East W2 Main W1 West",
        1,
    )


def test_a_train_over_several_elements_keeps_clear_of_its_own_tail():
    plan = changed(BALLOON, "Loop", "reverse: false")
    assert find(plan, "Line.a", "Two", 160, over="L Loop") == (refusals.LOOP_TOO_SHORT, "L")


@pytest.mark.parametrize(
    ("plan", "goal", "length", "more", "code", "element"),
    [
        (TERMINUS, "Two", 241, {}, refusals.TOO_SHORT, "Two"),
        (TERMINUS, "Two", 191, {}, refusals.TOO_SHORT_TO_REVERSE, "Line"),
        (changed(TERMINUS, "Two", "stop: false"), "Two", 0, {}, refusals.NO_STOP, "Two"),
        (changed(TERMINUS, "Line", "reverse: false"), "Two", 0, {}, refusals.NO_REVERSING, "Line"),
        (changed(TERMINUS, "Line", "one_way: b"), "Two", 0, {}, refusals.ONE_WAY, "Line"),
        (changed(TERMINUS, "One", "one_way: b"), "Line", 0, {}, refusals.ONE_WAY, "One"),
        (changed(BALLOON, "Line", "reverse: false"), "Two", 150, {}, refusals.LOOP_TOO_SHORT, "L"),
        (TERMINUS, "Two", 0, {"avoid": ["W"]}, refusals.AVOIDED, "W"),
        (TERMINUS, "Two", 0, {"avoid": ["Two"]}, refusals.AVOIDED, "Two"),
    ],
)
def test_a_refusal_names_what_is_in_the_way(plan, goal, length, more, code, element):
    assert find(plan, "One", goal, length, **more) == (code, element)


def test_a_via_block_out_of_reach_is_named():
    assert find(crossing("diamond"), "A1", "B1", via=("A2",)) == (refusals.NO_WAY_VIA, "B1")


def test_a_long_train_astride_two_blocks_cannot_reverse():
    plan = changed(STATION, "Far", "reverse: false")
    assert find(plan, "East.b", "Main", 200, over="Far")[0] is refusals.NOT_IN_BLOCK


def test_reachable_blocks_hold_the_train():
    track = layout_of(STATION).track
    query = Query((Start(walk(track, "West.b")),), length=200, blocked=frozenset({"Main"}))
    assert set(Search(track, 10).ends(query)) == {"West", "Side", "Far"}


def test_a_way_is_locked_in_stages_and_told_in_routes():
    track = layout_of(BALLOON).track
    way = walk(track, "One.a", "W Line L Loop L- Line W- Two")
    assert [spelt(route.passages) for route in split_into_routes(track, way)] == [
        "W Line",
        "L Loop",
        "L- Line",
        "W- Two",
    ]
    assert spelt(next_stage(track, way[:1], way[1:])) == "W Line L Loop"
    assert next_stage(track, way[3:5], way[5:]) == ()
    assert spelt(next_stage(track, way[4:5], way[5:])) == "L- Line W- Two"
    turning = (*way[1:3], way[2].reversed(), *way[-2:])
    assert spelt(next_stage(track, way[:1], turning)) == "W Line"
