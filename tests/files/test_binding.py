"""Binding a sensor changes its input in the file, and nothing else."""

import stat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files.binding import bind_input
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.errors import UserError
from stellwerk.model.wiring import Input

HEAD = """\
# Süd – Ost
format: 1
blocks: {Süd: {length: 100}, B: {length: 100}}
links: [[Süd.b, B.a]]
sensors:
  Other: {at: B.b, counts: vehicles, input: {pin: 10}}   # stays
"""
PIN = Input("pin", 8)
EDITS = [
    ("  S: {covers: Süd, input: {bcm: 4}}  # c\n", "  S: {covers: Süd, input: {pin: 8}}  # c\n"),
    ("  'S': {Input: {bcm: 4, invert: true}, covers: Süd}", "  'S': {Input: {pin: 8}, covers: Süd}"),
    ("  S: {covers: [Süd] }\n", "  S: {covers: [Süd], input: {pin: 8} }\n"),
    ("  S: {covers: Süd, input: null}\n", "  S: {covers: Süd, input: {pin: 8}}\n"),
    ("  S:\n    input:\n    covers: Süd\n", "  S:\n    input: {pin: 8}\n    covers: Süd\n"),
    ("  S:\n    covers: Süd", "  S:\n    covers: Süd\n    input: {pin: 8}"),
    (
        "  S:\n     covers:\n     - Süd  # c\n\n# d\nbox: 1\n",
        "  S:\n     covers:\n     - Süd  # c\n     input: {pin: 8}\n\n# d\nbox: 1\n",
    ),
    (
        "  S:\n    input:  # c\n      rbus: [1, 2]  # d\n      invert: true  # e\n    # f\n    covers: Süd\n",
        "  S:\n    input:  # c\n      # d\n      {pin: 8}  # e\n    # f\n    covers: Süd\n",
    ),
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "plan.yaml"


@pytest.mark.parametrize(("old", "new"), EDITS)
@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r\n"), ("utf-16", "\r")]
)
def test_only_the_input_changes_and_the_old_file_is_kept(path, old, new, encoding, newline):
    before, after = ((HEAD + text).replace("\n", newline).encode(encoding) for text in (old, new))
    path.write_bytes(before)
    bind_input(path, "S", PIN)
    assert {file.name: file.read_bytes() for file in path.parent.iterdir()} == {
        "plan.yaml": after,
        "plan.yaml.bak": before,
    }


@settings(max_examples=40)
@given(
    st.text(st.sampled_from("a/: ,{}[]'\"\\ü駅*&-0"), min_size=1).map(str.strip).filter(bool), st.booleans()
)
def test_any_topic_reads_back(tmp_path_factory, topic, invert):
    path = tmp_path_factory.mktemp("bound") / "plan.yaml"
    path.write_text(HEAD + EDITS[0][0], encoding="utf-8")
    bind_input(path, "S", Input("mqtt", topic, invert))
    assert load_layout(path).sensors["S"].input == Input("mqtt", topic, invert)


def inputs(path):
    return {name: sensor.input for name, sensor in load_layout(path).sensors.items()}


def test_both_names_of_a_shared_barrier_are_bound(path):
    shared = "".join(
        f"  {at}: {{at: {at}, counts: vehicles, input: {{pin: 7}}}}\n" for at in ("Süd.b", "B.a")
    )
    path.write_text(HEAD + shared, encoding="utf-8")
    bind_input(path, "B.a", PIN)
    assert inputs(path) == {"Other": Input("pin", 10), "Süd.b": PIN, "B.a": PIN}


def test_a_wire_can_be_taken_from_the_sensor_that_has_it(path):
    path.write_text(HEAD + EDITS[0][0], encoding="utf-8")
    bind_input(path, "S", Input("bcm", 15), take_over=True)
    assert inputs(path) == {"Other": None, "S": Input("bcm", 15)}


@pytest.mark.parametrize(
    ("more", "sensor", "wire", "cause"),
    [
        (EDITS[0][0], "S", Input("bcm", 15), 'line 7: bcm 15 is wired to both "Other" and "S"'),
        (EDITS[0][0], "S", Input("pin", 6), "ground pin"),
        (EDITS[0][0], "s", PIN, 'there is no sensor "s". Did you mean "S"'),
        ("  <<: {S: {covers: B}}\n", "S", PIN, "by hand"),
        ("  S: &s {at: Süd.a, counts: vehicles}\n  T: {<<: *s, at: B.a}\n", "S", PIN, '"S" and "T"'),
    ],
)
def test_a_refusal_changes_nothing(path, more, sensor, wire, cause):
    path.write_text(HEAD + more, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        bind_input(path, sensor, wire)
    assert [file.read_text(encoding="utf-8") for file in path.parent.iterdir()] == [HEAD + more]


def test_a_shipped_layout_is_refused(path, monkeypatch):
    path.write_bytes(find_layout("terminus").read_bytes())
    monkeypatch.setattr("stellwerk.files.shipped.LAYOUTS", path.parent.resolve())
    with pytest.raises(UserError, match="Copy it"):
        bind_input(path, "B1", PIN)


def test_a_link_and_the_permissions_stay_and_no_backup_is_lost(path):
    path.write_text(HEAD + EDITS[0][0], encoding="utf-8")
    path.chmod(0o640)
    (link := path.with_name("link.yaml")).symlink_to(path)
    for pin in (7, 8):
        bind_input(link, "S", Input("pin", pin))
    assert link.is_symlink() and stat.S_IMODE(path.stat().st_mode) == 0o640
    names = ("plan.yaml.bak", "plan.yaml.2.bak", "plan.yaml")
    assert [inputs(path.with_name(name))["S"].address for name in names] == [4, 7, 8]
