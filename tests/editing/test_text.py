"""Nothing of a hand-written file is lost."""

import difflib
from random import Random

import pytest

from stellwerk.editing import arranging, equipping, references
from stellwerk.editing.plan import Thing
from stellwerk.editing.problems import examine
from stellwerk.editing.wiring import free_address
from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout
from stellwerk.files.shipped import LAYOUTS, shipped
from stellwerk.files.tree import parse
from stellwerk.model.errors import UserError
from tests.editing.samples import TYPED, drag, edit_at_random, layout_of, links_of

NO, MAIN = Thing("blocks", "NO"), Thing("blocks", "007")


def changed_lines(draft):
    lines = difflib.ndiff(TYPED.splitlines(), draft.text.splitlines())
    return [line for line in lines if line[0] in "+-"]


def said(data):
    """An empty group says what no value says."""
    if isinstance(data, dict):
        return {key: said(value) for key, value in data.items()} or None
    return ([said(each) for each in data] or None) if isinstance(data, list) else data


@pytest.mark.parametrize("name", shipped(LAYOUTS))
def test_the_tree_of_a_shipped_layout_is_its_text(name):
    document = Document.read(shipped(LAYOUTS)[name])
    assert parse(document).text == document.text and parse(document).root.data == document.root


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("cp1252", "\r\n"), ("utf-16", "\r")]
)
def test_a_file_keeps_its_encoding_and_line_ends(draft_of, encoding, newline):
    raw = TYPED.replace("\n", newline).encode(encoding)
    draft = draft_of(raw)
    assert draft.save() is None and draft.path.read_bytes() == raw
    draft.change(lambda edit: equipping.set_value(edit, (*NO.path, "speed"), "30"))
    assert draft.save().read_bytes() == raw
    wanted = TYPED.replace("[20, 100]\n", "[20, 100]\n      speed: 30\n")
    assert draft.path.read_bytes() == wanted.replace("\n", newline).encode(encoding)


def test_a_letter_that_the_encoding_lacks_makes_it_utf8_and_stray_bytes_stay(draft_of):
    draft = draft_of(TYPED.encode("cp1252"))
    draft.change(lambda edit: references.rename(edit, NO, "Łódź"))
    draft.save()
    assert draft.path.read_text(encoding="utf-8") == draft.text
    draft = draft_of(b"# gr\xfcn\n" + TYPED.encode())
    draft.change(lambda edit: references.rename(edit, NO, "Ost"))
    draft.save()
    assert draft.path.read_bytes().startswith(b"# gr\xfcn\n# S\xc3\xbcd")


@pytest.mark.parametrize(
    ("path", "value", "lines"),
    [
        (
            (*NO.path, "length"),
            "130cm",
            ["-       length: 120cm   # on the model", "+       length: 130cm   # on the model"],
        ),
        (
            ("name",),
            "Jo's",
            ["- NAME: 'The club''s line'   # as on the door", "+ NAME: 'Jo''s'   # as on the door"],
        ),
        ((*NO.path, "platform"), None, ["-       platform: [20, 100]", "- "]),
        (("points", "Spare", "speed"), "30", ["-   Spare:", "+   Spare: {speed: 30}"]),
        (("blocks", "Spur", "length"), "90", ["-   Spur: *main", "+   Spur: {<<: *main, Length: 90}"]),
        (("settings", "speed"), "60", ["+ ", "+ settings:", "+   speed: 60"]),
    ],
)
def test_an_edit_changes_only_its_own_lines(draft_of, path, value, lines):
    draft = draft_of(TYPED)
    draft.change(lambda edit: equipping.set_value(edit, path, value))
    assert sorted(changed_lines(draft)) == sorted(lines)
    layout_of(draft)


def test_changing_or_deleting_an_anchored_block_leaves_those_that_share_it(draft_of):
    for action in (
        lambda e: equipping.set_value(e, (*MAIN.path, "length"), "300"),
        lambda e: references.delete(e, [MAIN]),
    ):
        draft = draft_of(TYPED)
        draft.change(action)
        blocks = layout_of(draft).track.blocks
        assert blocks["1.10"].length == blocks["Spur"].length == 400 and "Spur: *main" in draft.text


def test_renaming_follows_through_the_whole_file(draft_of):
    draft = draft_of(TYPED)
    names = {
        NO: "Ost: 1",
        MAIN: "008",
        Thing("signals", "N"): "N1",
        Thing("trains", "Goods"): "G",
        Thing("locos", "V 100"): "V",
    }
    for thing, name in names.items():
        draft.change(lambda edit, thing=thing, name=name: references.rename(edit, thing, name))
    draft.change(lambda edit: equipping.set_value(edit, ("blocks", "Ost: 1", "station"), "Nord"))
    layout = layout_of(draft)
    assert layout.panel and layout.uncouplers and layout.trains["G"].train.circuit == ("008", "Nord", "1.10")
    assert "[008.B, W 1.Toe],  # the throat" in draft.text and 'with: {track: "Ost: 1"}' in draft.text
    assert draft.text.count("#") == TYPED.count("#") and len(draft.text.splitlines()) == len(
        TYPED.splitlines()
    )
    with pytest.raises(UserError, match="taken"):
        draft.change(lambda edit: references.rename(edit, Thing("blocks", "008"), "W 1"))


def test_deleting_takes_along_what_cannot_be_without_it(draft_of):
    draft = draft_of(TYPED)
    gone = draft.change(lambda edit: references.delete(edit, [NO]))
    assert {thing.name for thing in gone} == {"NO", "N", "S2", "Hold", "Halt"}
    layout = layout_of(draft)
    assert layout.panel and layout.trains["Goods"].train.circuit == ("007", "1.10")
    assert "# both platforms" in draft.text and "# the throat" in draft.text


def test_a_link_between_ends_that_do_not_touch_outlasts_moving_them(draft_of):
    draft = draft_of(TYPED)
    draft.change(lambda edit: arranging.move(edit, [NO], (0, -3)))
    assert {"NO.b", "007.a"} in links_of(draft) and {"NO.a", "W 1.straight"} not in links_of(draft)
    assert "- [22, -3]   # by the tunnel" in draft.text
    draft.change(lambda edit: arranging.move(edit, [NO], (0, 3)))
    assert {"NO.a", "W 1.straight"} in links_of(draft)


def test_without_a_panel_it_starts_from_the_automatic_drawing(draft_of):
    draft = draft_of(bare := TYPED[: TYPED.index("panel:")])
    links = links_of(draft)
    draft.change(lambda edit: references.rename(edit, Thing("blocks", "Spur"), "Shed"))
    assert draft.text == bare.replace("Spur", "Shed") and len(draft.plan.shapes) == 6
    drag(draft, (0, -20), (10, -20))
    assert links_of(draft) == links and len(layout_of(draft).panel.blocks) == 5


@pytest.mark.parametrize("source", [TYPED, TYPED.replace("\n", "\r\n"), "rules", "oval"], ids=range(4))
def test_100_random_edits_undone_give_the_same_file(draft_of, source):
    raw = source.encode() if "\n" in source else shipped(LAYOUTS)[source].read_bytes()
    draft, chance = draft_of(raw), Random(len(raw))
    texts = [draft.text]
    while len(texts) <= 100:
        before = draft.plan
        edit_at_random(draft, chance)
        if draft.plan is not before:
            texts.append(draft.text)
            if len(texts) % 10 == 0:
                assert said(parse(Document(draft.text, "")).root.data) == said(draft.plan.tree.root.data)
                causes = [problem.text for problem in examine(draft.plan, draft.file).problems]
                assert not [c for c in causes if "here is no" in c or "already" in c or "automatically" in c]
    draft.save()
    assert draft.path.read_bytes() != raw
    for text in texts[-2::-1]:
        draft.undo()
        assert draft.text == text
    draft.save()
    assert draft.path.read_bytes() == raw and not draft.can_undo
    for _ in range(100):
        draft.redo()
    assert draft.text == texts[-1]


def test_a_file_with_stray_bytes_never_comes_to_read_as_another_encoding(draft_of):
    draft = draft_of(
        b"# \xe4 \xf6\nformat: 1\n" + "blocks: {Süd: {length: 90}, Öl-Höhe: {length: 90}}\n".encode()
    )
    draft.change(lambda edit: references.delete(edit, [Thing("blocks", "Öl-Höhe")]))
    draft.save()
    assert list(load_layout(draft.path).track.blocks) == ["Süd"]


def test_an_entry_is_added_after_a_key_with_a_question_mark(draft_of):
    draft = draft_of("format: 1\nblocks:\n  ? A\n  : length: 90\n")
    drag(draft, (0, 20), (9, 20))
    assert list(layout_of(draft).track.blocks) == ["A", "B1"]


def test_a_proposed_address_is_free_however_the_others_are_spelt(draft_of):
    text = TYPED.replace("rbus: [1, 1]", "RBus: [01, 1]").replace("[1, 2]", "[1, 0x2]")
    draft = draft_of(text.replace("address: 3", "address: 0x3"))
    assert free_address(draft.plan, "rbus") == ["1", "3"]
    draft.change(equipping.add_loco)
    assert layout_of(draft).locos["Loco 1"].address == 4
