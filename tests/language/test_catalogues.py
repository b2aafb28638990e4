"""When one of these fails, ``python -m tests.language.missing`` prints what to add."""

import re
from collections import defaultdict
from string import Formatter

import pytest

from stellwerk.language.catalogue import TRANSLATIONS, entries, read_catalogue
from tests.language import missing, source_text
from tests.language.missing import sources

PARTS = ("desk", "core")


def fields(template):
    return [field[1:] for field in Formatter().parse(template) if field[1] is not None]


def test_all_marked_text_has_its_german():
    assert not missing.lacking_on_the_desk(sources())


def test_every_sentence_of_the_lower_floors_has_its_german():
    assert not missing.lacking_in_the_core(sources())


def test_the_desk_has_no_english_without_a_mark():
    assert not missing.unmarked_on_the_desk(sources())


def test_no_entry_is_dead():
    assert not missing.dead_entries()


@pytest.mark.parametrize("part", PARTS)
def test_a_translation_has_the_fields_of_its_english(part):
    german = read_catalogue("de", part)
    contexts = {context for context, _ in german}
    for (_, english), said in german.items():
        if part == "desk":
            assert set(fields(said)) == set(fields(english)), english
        else:
            assert {name for name, *_ in fields(said)} == {name for name, *_ in fields(english)}, english
            assert all(how in (None, *"twl") and within in contexts for _, within, how in fields(said)), said


@pytest.mark.parametrize("part", PARTS)
def test_every_entry_is_read_and_no_two_disagree(part):
    said = defaultdict(set)
    for file in (TRANSLATIONS / "de" / part).glob("*.po"):
        found = list(entries(file))
        assert len(found) + 1 == len(re.findall("^msgid ", file.read_text("utf-8"), re.MULTILINE)), file
        for context, english, german in found:
            said[context, english].add(german)
    assert said and not {key: german for key, german in said.items() if len(german) > 1}


def test_the_search_finds_what_is_planted(tmp_path, monkeypatch):
    for module in (missing, source_text):
        monkeypatch.setattr(module, "PACKAGE", tmp_path)
    (desk := tmp_path / "desk" / "new.py").parent.mkdir()
    desk.write_text(
        '''"""A docstring."""\nlabel("Brand new")\nlabel(tr("Also new"), tr(f"Glued {on}"), tr("Save"))'''
    )
    (core := tmp_path / "new.py").write_text("""say(f"{a.train} {'sinks' if b else 'soars'} {c:.1f} m.")""")
    assert [text.english for text in missing.unmarked_on_the_desk([desk])] == ["Brand new", "Glued {on}"]
    assert [text.english for text in missing.lacking_on_the_desk([desk])] == ["Also new"]
    found = missing.core_texts([core])
    assert [text.english for text in found] == ["{train} sinks {c:.1f} m.", "{train} soars {c:.1f} m."]
    (file := tmp_path / "new.po").write_text(missing.as_entry(found[0]._replace(english='A "b"\n')))
    assert list(entries(file)) == [("", 'A "b"\n', "")]
