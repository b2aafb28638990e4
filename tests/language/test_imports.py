"""An import's remarks and refusals are put together from phrases, so real ones are searched for English."""

import re
import shutil
from pathlib import Path

import pytest

from stellwerk.files.importing import import_source
from stellwerk.language import sentence
from stellwerk.model.errors import UserError
from tests.language.english import english_in
from tests.support.rocrail import block, plan, remarks_of, tag, track

LEGACY = Path(__file__).parents[1] / "data" / "legacy-json"


def english_of(said, source_text):
    """Names and keys from the source stay as they are."""
    names = re.findall(r'"([^"]*)"', source_text)
    return {text: words for text in map(sentence, said) if (words := english_in(text, names))}


def test_the_remarks_on_a_rocrail_plan_are_german(german, tmp_path):
    text = plan(
        block("A", 0, 0),
        track("  --  ", "", "--"),
        block("B", 4, 0),
        tag("lc", id="V1", addr=3, blockid="A"),
        tag("lc", id="V2"),
        *(tag("fb", id=f"M{n}", x=n, y=9) for n in range(45)),
    )
    (file := tmp_path / "plan.xml").write_text(text)
    remarks = remarks_of(import_source(file))
    assert len(remarks) > 8 and not english_of(remarks, text)
    assert any(sentence(remark).endswith("M39 und 5 weitere.") for remark in remarks)


def test_the_remarks_on_a_legacy_folder_are_german(german):
    remarks = remarks_of(import_source(LEGACY))
    assert len(remarks) > 5
    assert not english_of(remarks, "".join(file.read_text("utf-8") for file in LEGACY.rglob("*.json")))


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("plan.xml", "<html/>", "ist kein Rocrail-Plan"),
        ("plan.xml", "<plan>", "Zeile 1: Das ist kein gültiges XML"),
        ("sensors.json", '{"Nirgends_b": 11}', "Es gibt keinen Block „Nirgends“"),
        ("layout.json", '{"Blocks": [{"Name": "A", "Type": 0}, {"Name": "A", "Type": 0}]}', "Name „A“ wird"),
    ],
)
def test_a_refusal_is_german(german, tmp_path, name, text, said):
    folder = shutil.copytree(LEGACY, tmp_path / "alt")
    (file := folder / name).write_text(text)
    with pytest.raises(UserError) as refusal:
        import_source(file if name == "plan.xml" else folder)
    assert said in sentence(str(refusal.value))
