"""The layout file is edited between two runs."""

from dataclasses import replace

import pytest
import yaml

from stellwerk.files.state import load_state, save_state
from stellwerk.model import alarms
from stellwerk.model.events import Started
from stellwerk.model.requests import PlaceTrain
from tests.support.lab import Lab, layout_of

TRAIN = {"loco": "L", "length": 40, "vehicles": 3, "at": "A", "facing": "b", "circuit": ["A", "B"]}
EDITS = {
    "circuit": ["B", "A"],
    "dwell": 0,
    "priority": 4,
    "kind": "passenger",
    "axles": 10,
    "wagons": {"mass": 50},
}


def text(**edits):
    plan = {
        "format": 1,
        "blocks": {"A": {"length": 200}, "B": {"length": 200}},
        "links": [["A.b", "B.a"]],
        "locos": {"L": {"address": 3, "max_speed": 80}, "M": {"address": 4, "max_speed": 80}},
        "trains": {"T": TRAIN | edits},
    }
    return yaml.safe_dump(plan)


def train(**edits):
    return layout_of(text(**edits)).trains["T"].train


@pytest.fixture
def file(tmp_path):
    return tmp_path / "state.yaml"


def store(file, then=(), **since):
    """The train has gone to B, and been changed like this."""
    placed = layout_of(text(**dict(then) | since | {"at": "B"})).trains["T"]
    save_state(file, layout_of(text(**dict(then))), Started((placed,), next_calls=(("T", 1),)))
    return load_state(file, layout_of(text(**dict(then))))


@pytest.mark.parametrize("key", EDITS)
@pytest.mark.parametrize("taken_out", [False, True])
def test_an_edited_particular_wins_and_the_train_stays_where_it_is(file, key, taken_out):
    then, now = ({key: EDITS[key]}, {})[:: 1 if taken_out else -1]
    (before,) = store(file, then).trains
    state = load_state(file, layout_of(text(**now)))
    edited = replace(before.train, **{key: getattr(train(**now), key)})
    assert state.trains == (replace(before, train=edited),) and edited != before.train
    assert not state.in_doubt and not state.unplaced
    assert bool(state.next_calls) == (key != "circuit")


def test_what_was_changed_only_at_the_desk_or_by_shunting_stays(file):
    (before,) = store(file, **EDITS, length=70, vehicles=5, loco="M").trains
    assert (before.train.priority, before.train.loco, before.train.length) == (4, "M", 70)
    state = load_state(file, layout_of(text(dwell=99)))
    assert state.trains[0].train == replace(before.train, dwell=99) and not state.in_doubt


def test_an_edit_wins_once_and_can_then_be_changed_at_the_desk(file):
    store(file, priority=2)
    edited = layout_of(text(priority=4))
    (placed,) = load_state(file, edited).trains
    assert placed.train.priority == 4
    save_state(file, edited, Started((replace(placed, train=replace(placed.train, priority=7)),)))
    assert load_state(file, edited).trains[0].train.priority == 7


@pytest.mark.parametrize(
    ("since", "edit", "words"),
    [
        ({}, {"length": 60}, "20 + 20 + 20 m instead of 13.33 + 13.33 + 13.33 m"),
        ({}, {"vehicles": 2}, "20 + 20 m instead of"),
        ({}, {"loco": "M"}, "loco M instead of loco L"),
        ({"vehicles": 5, "axles": 20}, {"axles": 10}, "10 axles for"),
    ],
)
def test_another_loco_or_rake_is_put_to_the_operator(file, since, edit, words):
    before = store(file, **since)
    state = load_state(file, layout_of(text(**edit)))
    assert state.trains == before.trains and state.in_doubt == ("T",) and words in dict(state.unplaced)["T"]


def test_an_edit_that_only_catches_up_with_the_desk_raises_nothing(file):
    before = store(file, length=60, loco="M")
    assert load_state(file, layout_of(text(length=60, loco="M"))) == before


def test_a_state_that_does_not_know_the_layout_of_its_time_opens_as_stored(file):
    before = store(file)
    content = yaml.safe_load(file.read_text())
    del content["from_layout"]
    file.write_text(yaml.safe_dump(content))
    assert load_state(file, layout_of(text(**EDITS, length=60))) == before


def test_a_lengthened_train_is_held_until_it_is_placed(tmp_path):
    Lab(text(), state=tmp_path).close()
    lab = Lab(text(length=60), state=tmp_path)
    assert "20 + 20 + 20 m" in lab.told(alarms.NOT_RESTORED)[0].message
    lab.move("T", "B")
    lab.wait(60)
    assert (lab.train("T").block, lab.train("T").train.length) == ("A", pytest.approx(40))
    lab.request(PlaceTrain(train(length=60), "A", "b", replaces="T"))
    lab.wait(5)
    lab.close()
    lab = Lab(text(length=60), state=tmp_path)
    assert lab.train("T").train.length == 60 and not lab.alarms
    lab.close()
