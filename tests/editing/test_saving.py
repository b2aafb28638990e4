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


def test_saving_often_keeps_the_file_as_found_and_the_save_before_the_last(draft_of, tmp_path):
    draft, texts = draft_of(TYPED), []
    draft.save()
    for row in range(20, 35, 3):
        drag(draft, (0, row), (9, row))
        backup = draft.save()
        texts.append(draft.text)
    kept = {path.name: path.read_text(encoding="utf-8") for path in tmp_path.glob("*.bak")}
    assert kept == {"plan.yaml.bak": TYPED, "plan.yaml.2.bak": texts[-2]} and backup.name == "plan.yaml.2.bak"


@pytest.mark.parametrize("touched", ["plan.yaml", "plan.yaml.2.bak"])
def test_no_backup_of_what_someone_else_wrote_is_replaced(draft_of, tmp_path, touched):
    draft = draft_of(TYPED)
    for row in range(20, 38, 3):
        if row == 26:
            (tmp_path / touched).write_text("theirs")
        drag(draft, (0, row), (9, row))
        draft.save(overwrite=True)
    assert {TYPED, "theirs"} <= {path.read_text(encoding="utf-8") for path in tmp_path.glob("*.bak")}
