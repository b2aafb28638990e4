"""What is wrong with a file is put together from many phrases, so real problems are searched for English."""

import re
from random import Random

import pytest

from stellwerk.files.layout import load_layout
from stellwerk.files.shipped import LAYOUTS
from stellwerk.files.timetable import load_timetable
from stellwerk.language import sentence
from stellwerk.model.errors import UserError
from tests.files.samples import LAYOUT
from tests.files.test_mangled import mangled
from tests.language.english import english_in

# Keys and examples are given as the file spells them, and the YAML library has its own words.
_AS_WRITTEN = re.compile(r"(YAML:|davon:|die Schlüssel|Möglich sind|, nur) .*|\{.*\}|\".*\"")
_BROKEN = """train,place,arrival,departure,action
Express 1,A,,soon,
Exprss 1,Nowhere at all,9:00,8:59,jump
Local 3,,9:10,9:05,
Local 3,B,9:00,0.25,pass
"""


def test_the_problems_of_a_layout_are_told_in_german(german, tmp_path):
    random, file = Random(1), tmp_path / "a.yaml"
    for text in (LAYOUT, re.sub("#.*", "", (LAYOUTS / "rules.yaml").read_text("utf-8"))):
        said = set()
        for _ in range(25):
            file.write_bytes(mangled(text, random))
            try:
                load_layout(file)
            except UserError as error:
                lines = str(error).replace(str(file), file.name).split("\n")
                said.update(sentence(line) for line in lines if len(line) < 500)
        assert len(said) > 15
        assert not {line for line in said if english_in(_AS_WRITTEN.sub("", line), [text])}


def test_the_problems_of_a_timetable_are_told_in_german(german, tmp_path):
    layout, file = load_layout("five-stations"), tmp_path / "a.csv"
    file.write_text(_BROKEN)
    with pytest.raises(UserError) as raised:
        load_timetable(file, layout, layout.trains)
    said = sentence(str(raised.value).replace(str(file), file.name))
    assert 'a.csv, Zeile 2: Die Abfahrt muss eine Uhrzeit wie 9:05 oder 9:05:30 sein, nicht "soon".' in said
    assert said.count("\n") > 5 and not english_in(re.sub('".*?"', "", said), layout.trains), said
