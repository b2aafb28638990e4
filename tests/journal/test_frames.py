import json
import sqlite3
from contextlib import closing
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.journal import frames, store
from stellwerk.journal.frames import Cutter, Frames, patch_of, patched
from stellwerk.journal.reel import shelf_of
from stellwerk.journal.writer import Journal
from tests.support.journals import LAYOUT, note, records_in

keys = st.sampled_from("abc+")
values = st.recursive(
    st.sampled_from([None, 2, "+", 0.5]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=60)
@given(st.dictionaries(keys, values), st.dictionaries(keys, values))
def test_a_patch_turns_one_frame_into_the_other_and_leaves_it_as_it_was(old, new):
    before = json.dumps(old)
    assert patched(old, json.loads(json.dumps(patch_of(old, new)))) == new
    assert json.dumps(old) == before


def test_a_patch_holds_only_what_has_changed():
    old = {"same": [1, 2], "train": {"trace": [1, 2], "to": "A"}, "gone": 1}
    new = {"same": [1, 2], "train": {"trace": [1, 2, 3], "to": "A"}}
    assert patch_of(old, new) == {"gone": None, "train": {"trace": ["+", [3]]}}


def test_any_frame_is_found_in_any_order_among_those_of_another_run(monkeypatch):
    monkeypatch.setattr(frames, "_DEEPEST", 7)
    with closing(sqlite3.connect(":memory:")) as database:
        for statement in store.FRAMES_SCHEMA:
            database.execute(statement)
        cutters = {1: Cutter(), 2: Cutter()}
        for n in range(40):
            for run, cutter in cutters.items():
                store.append_frames(database, run, [cutter.cut(n, {"run": run, "trace": [*range(n)]})])
        stored = Frames(database, 1)
        for n in [*range(40), *Random(0).sample(range(40), 40)]:
            assert stored.at(n + 0.5) == stored.after(n - 0.5) == (n, {"run": 1, "trace": [*range(n)]})
        assert stored.at(-1) is stored.after(39) is None
        database.execute("DELETE FROM frames WHERE time = 18")
        with pytest.raises(KeyError, match="missing"):
            Frames(database, 1).at(20)


def test_frames_do_not_pile_up_behind_a_stalled_disk_and_the_newest_is_kept(tmp_path):
    with closing(Journal(path := tmp_path / "j.db", LAYOUT, print)) as journal:
        journal.describe({})
        with closing(sqlite3.connect(path)) as other:
            other.execute("BEGIN IMMEDIATE")
            for n in range(1000):
                journal.add_frame(n, lambda n=n: {"n": n})
        journal.write([note()])
    with shelf_of(path) as shelf:
        stored = shelf.reel(1).frames
        assert [stored.at(time) for time in (99, 998, 999)] == [(n, {"n": n}) for n in (99, 99, 999)]


@pytest.mark.parametrize("make", [lambda: 1 / 0, lambda: {"n": {1}}], ids=["not made", "not JSON"])
def test_a_frame_that_fails_costs_no_record_and_no_other_frame(tmp_path, make):
    with closing(Journal(path := tmp_path / "j.db", LAYOUT, pytest.fail)) as journal:
        journal.describe({})
        for time, each in enumerate((lambda: {"n": 0}, make, lambda: {"n": 2})):
            journal.add_frame(time, each)
        journal.write([note()])
    assert records_in(path) == [note()]
    with shelf_of(path) as shelf:
        assert [shelf.reel(1).frames.at(time) for time in (1, 2)] == [(0, {"n": 0}), (2, {"n": 2})]
