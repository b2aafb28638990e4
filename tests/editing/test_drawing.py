"""Links, points and crossings follow from what is drawn."""

import pytest

from stellwerk.editing import arranging, clipboard, laying
from stellwerk.editing.draft import Draft
from stellwerk.editing.plan import Thing
from stellwerk.editing.problems import examine
from stellwerk.model.track import Port
from tests.editing.samples import TYPED, drag, layout_of, links_of


def linked(*pairs):
    return {frozenset(pair.split("-")) for pair in pairs}


@pytest.fixture
def line():
    draft = Draft(None)
    drag(draft, (0, 0), (50, 0))
    return draft


def test_swinging_out_and_back_makes_a_passing_loop(line):
    drag(line, (10, 0), (25, 3.2), (40, 0))
    assert links_of(line) == linked(
        "B2.b-W1.toe",
        "W1.straight-B1.a",
        "B1.b-W2.straight",
        "W2.toe-B3.a",
        "W1.diverging-B4.a",
        "B4.b-W2.diverging",
    )
    assert not layout_of(line).warnings and line.plan.shapes["B4"].lines == (((14, 3), (36, 3)),)


def test_a_short_line_between_two_tracks_is_a_crossover(line):
    drag(line, (0, 3), (50, 3))
    drag(line, (20, 0), (23, 3))
    assert {"W1.diverging", "W2.diverging"} in links_of(line) and len(layout_of(line).track.blocks) == 4


@pytest.mark.parametrize(("start", "end"), [((14, -6), (26, 6)), ((26, 6), (14, -6)), ((26, -6), (14, 6))])
def test_lines_that_cross_get_a_crossing_whose_a_ports_lie_on_one_side(line, start, end):
    drag(line, start, end)
    ends = {port.name: point for port, point in line.plan.ends.items() if port.element == "X1"}
    assert ends["a1"][0] < 20 > ends["a2"][0] and ends["a1"][1] == ends["b1"][1] == 0
    assert len(links_of(line)) == 4 and not layout_of(line).warnings


def test_two_half_circles_close_a_ring_and_track_is_not_laid_on_track(line):
    assert not drag(line, (10, 0), (20, 0))
    drag(line, (0, 12), (50, 12))
    drag(line, (50, 0), (50, 12))
    drag(line, (0, 12), (0, 0))
    assert len(links_of(line)) == 4 and not line.plan.open_ends


def test_dividing_shares_out_the_length_in_its_own_unit_and_moves_what_stood_at_the_far_end(draft_of):
    draft = draft_of(TYPED)
    draft.change(lambda edit: laying.divide(edit, "NO", (32.5, 0)))
    layout = layout_of(draft)
    assert "length: 90cm   # on the model" in draft.text and "B1: {length: 30cm, station: Süd}" in draft.text
    assert layout.signals["N"].at == Port("B1", "b") and linked("B1.b-007.a", "NO.b-B1.a") <= links_of(draft)


@pytest.mark.parametrize("cut", [(25.5, 0), (32.5, 0)])
def test_joining_takes_back_a_division(draft_of, cut):
    draft = draft_of(TYPED.replace("[20, 100]", "[60, 100]"))
    before = layout_of(draft)
    draft.change(lambda edit: laying.divide(edit, "NO", cut))
    draft.change(lambda edit: laying.join(edit, laying.joint_at(edit.plan, cut, 0.5)))
    after = layout_of(draft)
    assert (after.track.blocks, after.track.links) == (before.track.blocks, before.track.links)
    assert (after.signals, after.panel, after.rules) == (before.signals, before.panel, before.rules)


def test_a_stub_between_two_points_becomes_a_leg(line):
    drag(line, (10, 0), (20, 3))
    drag(line, (15, 0), (25, -3))
    assert {"W1.straight", "W2.toe"} in links_of(line)


def test_a_copy_gets_new_names_and_its_inner_links_but_no_drive(draft_of):
    draft = draft_of(TYPED)
    copy = clipboard.read_copy(clipboard.copied(draft.plan, [Thing("blocks", "007"), Thing("points", "W 1")]))
    block, points = draft.change(lambda edit: clipboard.paste(edit, copy, (0, 30)))
    layout = layout_of(draft)
    assert layout.track.links[Port(block.name, "b")] == Port(points.name, "toe") and points.name == "W 2"
    assert layout.track.junctions["W 2"].drive is None and len(layout.signals) == 3


def test_problems_lie_where_their_cause_is(draft_of):
    draft = draft_of(
        TYPED.replace("120cm", "long")
        .replace("NO.a]", "NO.c]")
        .replace("[[0, 9], [12, 9]]", "[[9, 9], [27, 9]]")
    )
    problems = examine(draft.plan, draft.file).problems
    assert (problems[0].things, problems[0].key, problems[0].spots) == (
        (Thing("blocks", "NO"),),
        "length",
        ((29, 0),),
    )
    assert "Spur.b and Spare.toe nearly touch" in problems[-1].text and not problems[-1].fatal
    draft.change(lambda edit: arranging.reshape(edit, "Spur", (27, 9), (28, 9)))
    draft.save()
    assert "[Spur.b, Spare.toe]" in draft.path.read_text(encoding="utf-8")
