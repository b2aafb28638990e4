from dataclasses import replace
from math import inf, nan

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files.state import load_state, save_state
from stellwerk.model.errors import UserError
from stellwerk.model.events import Started
from stellwerk.model.learned import Learned
from stellwerk.runtime.storage import STATE_FILE
from tests.support.lab import DATA, Lab, layout_of

LAYOUT = layout_of("halt.yaml")
V100 = Learned("V100", "0042", 12, 0.5, (1.0625, -0.25), (1e-05, -2e-12, 0.125), (0.5, -0.75))
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


@st.composite
def records(draw):
    size = draw(st.integers(0, 4))
    return Learned(
        draw(st.sampled_from(["V100", "007", "NO", "null", "Köf: II", "a b " * 40 + "c"])),
        draw(st.sampled_from(["0042", "1e5", "null", "0x1f", "9f3a"])),
        draw(st.integers(0, 10**12)),
        draw(NUMBERS),
        draw(st.tuples(*size * [NUMBERS])),
        draw(st.tuples(*size * (size + 1) // 2 * [NUMBERS.map(abs)])),
        tuple(draw(st.lists(NUMBERS, max_size=3))),
    )


def saved(folder, *learned):
    save_state(folder / STATE_FILE, LAYOUT, Started((), learned=learned))
    return folder / STATE_FILE


@settings(max_examples=40)
@given(st.lists(records(), max_size=3, unique_by=lambda record: record.loco))
def test_every_number_comes_back_to_the_last_bit(tmp_path_factory, learned):
    assert load_state(saved(tmp_path_factory.mktemp("learned"), *learned), LAYOUT).learned == tuple(learned)


def test_a_long_row_is_one_line(tmp_path):
    row = tuple(n / 7 for n in range(210))
    lines = saved(tmp_path, replace(V100, mean=row[:20], covariance=row)).read_text().splitlines()
    assert [len(line.split()) for line in lines[-3:]] == [21, 211, 3]


@pytest.mark.parametrize(
    "broken", [{"agreement": nan}, {"mean": (1.0, inf)}, {"covariance": (-1.0, 0.0, 1.0)}]
)
def test_a_record_that_could_not_be_read_again_is_left_out(tmp_path, broken):
    file = saved(tmp_path, replace(V100, loco="V60", **broken), V100)
    assert load_state(file, LAYOUT).learned == (V100,)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("1.0625", "1.06x25", 'mean has "1.06x25" in place of a number'),
        ("-2e-12", "nan", 'covariance has "nan" in place of a number'),
        ("-2e-12 ", "", "covariance must have 3 numbers for a mean of 2, not 2"),
        ("0.125", "-0.125", "covariance has a negative number on its diagonal"),
        ('"0.5 -0.75"', "[0.5]", "stop_errors must be numbers with spaces between them, not a list"),
        ("agreement: 0.5", "agreement: [1]", "agreement has a list in place of a number"),
        ("trips: 12", "trips: -1", "trips must be at least 0"),
    ],
)
def test_a_damaged_record_gets_file_line_and_cause(tmp_path, old, new, cause):
    file = saved(tmp_path, V100)
    text = file.read_text()
    line = text[: text.index(old)].count("\n") + 1
    file.write_text(text.replace(old, new))
    with pytest.raises(UserError, match=rf"state\.yaml, line {line}: learned > V100 > {cause}"):
        load_state(file, LAYOUT)


def test_what_is_learned_outlasts_a_restart_and_the_loco_s_absence_from_the_layout(tmp_path):
    def run(source, *places):
        lab = Lab(source, state=tmp_path, disturbance="reference", scramble=False)
        for place in places:
            lab.move("Goods", place)
        lab.run()
        lab.close()
        return load_state(tmp_path / STATE_FILE, LAYOUT).learned

    (learned,) = run("halt.yaml", "West", "Track 1")
    assert (learned.loco, learned.trips) == ("V100", 2)
    assert run("halt.yaml") == (learned,)
    assert run((DATA / "halt.yaml").read_text().replace("V100", "V200")) == (learned,)
