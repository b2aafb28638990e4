"""Saving, and the crash copy."""

import pytest

from stellwerk.editing.draft import ChangedOnDisk, Draft
from stellwerk.files.layout import find_layout, load_layout
from stellwerk.model.errors import UserError
from stellwerk.runtime.folders import drafts_folder
from tests.editing.samples import TYPED, drag


def test_a_file_that_changed_on_disk_is_overwritten_only_when_asked_and_then_kept(draft_of):
    draft = draft_of(TYPED)
    drag(draft, (0, 20), (9, 20))
    draft.path.write_text(theirs := "format: 1  # theirs\n")
    with pytest.raises(ChangedOnDisk):
        draft.save()
    assert draft.path.read_text() == theirs and draft.modified
    assert draft.save(overwrite=True).read_text() == theirs and not draft.modified


def test_a_shipped_layout_is_saved_only_under_a_new_name(tmp_path):
    draft = Draft(find_layout("oval"))
    with pytest.raises(UserError, match="ships with"):
        draft.save()
    draft.save(tmp_path / "mine.yaml")
    assert load_layout(tmp_path / "mine.yaml").name == "Oval" and not draft.needs_name


def test_a_save_that_fails_keeps_the_work_and_its_crash_copy(draft_of, tmp_path):
    draft = draft_of(TYPED)
    drag(draft, (0, 20), (9, 20))
    draft.keep()
    with pytest.raises(UserError, match="cannot be written"):
        draft.save(tmp_path / "no folder" / "plan.yaml")
    assert draft.modified and Draft(draft.path).offers


@pytest.mark.parametrize("meanwhile", ["", "\n# later\n"])
def test_unsaved_work_is_offered_after_a_crash(draft_of, meanwhile):
    lost = draft_of(TYPED)
    drag(lost, (0, 20), (9, 20))
    lost.keep()
    (drafts_folder(lost.path) / "draft-damaged.json").write_text('{"format": 1, "te')
    draft = draft_of(TYPED + meanwhile)
    (offer,) = draft.offers
    assert draft.began_elsewhere(offer) == bool(meanwhile)
    draft.restore(offer)
    assert draft.text == lost.text and [each.text for each in Draft(draft.path).offers] == [lost.text]
    draft.save()
    draft.undo()
    assert draft.text == TYPED + meanwhile and not Draft(draft.path).offers


def test_a_layout_with_no_file_yet_has_a_crash_copy_too():
    drag(draft := Draft(None), (0, 0), (9, 0))
    draft.keep()
    assert [offer.text for offer in Draft(None).offers] == [draft.text]
    draft.undo()
    draft.keep()
    assert not Draft(None).offers
