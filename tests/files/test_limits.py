"""Files beyond the limits are refused, and those just within are not."""

import json
import tracemalloc
from random import Random

import pytest

from stellwerk.files import limits, survey
from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout
from stellwerk.files.parsing import Parser
from stellwerk.files.problems import Unreadable
from stellwerk.files.shipped import LAYOUTS
from stellwerk.files.timetable import load_timetable
from tests.files.samples import LAYOUT, problems
from tests.support import large_files as large

AWKWARD = (
    "it's",
    "a, b",
    "[1]",
    "x[1",
    "y]",
    "{",
    '"',
    "# no",
    "a#b",
    "- z",
    "-1",
    "k: v",
    "two\nlines",
    "Süd",
)


def refusal(read, text):
    try:
        read(text)
    except Unreadable as error:
        return error.problem
    return None


def awkward_plans():
    """Each with 30 elements, in every style."""
    for seed in range(25):
        random = Random(seed)
        names = [f"{random.choice(AWKWARD)}{n}{random.choice(AWKWARD)}" for n in range(30)]
        entries = [{"station": random.choice(AWKWARD), "platform": [1, {"blocks": [2, 3]}]} for _ in names]
        cut = random.randrange(30)
        parts = [
            ("blocks", dict(zip(names[:cut], entries, strict=False))),
            ("Points", dict(zip(names[cut:], entries[cut:], strict=True))),
            ("crossings", None),
            ("panel", {"blocks": dict.fromkeys(names, 1)}),
            ("links", [[name, name] for name in names]),
        ]
        random.shuffle(parts)
        for plan in dict(parts), {"sections": entries, "stop": 1}:
            yield from (large.as_yaml(plan, flow) for flow in (None, True, False))
            yield json.dumps(plan, indent=random.choice((None, 2)))
    yield from (large.crowded(style, 30, 2000) for style in ("block", "lines", "flow"))
    text = large.crowded("block", 30, 2000)
    yield "%YAML 1.1\n---\n# blocks:\n" + text.replace("blocks:", "'blocks': &all # {\n").replace(
        "\n", "\r\n\r\n"
    )
    yield "".join(f"   {line}\n" for line in text.splitlines())


def test_the_survey_counts_the_elements_that_the_parser_counts(monkeypatch):
    for text in awkward_plans():
        monkeypatch.setattr(limits, "MAX_ELEMENTS", 30)
        assert refusal(survey.check_limits, text) is refusal(Parser, text) is None
        monkeypatch.setattr(limits, "MAX_ELEMENTS", 29)
        assert refusal(survey.check_limits, text) == refusal(Parser, text) is not None


def test_the_survey_counts_no_more_repeats_or_depth_than_the_parser(monkeypatch):
    for seed in range(30):
        random, shared = Random(seed), ["a, b", ["&c", "*d"], {"k": "v: w"}]
        for _ in range(8):
            items = random.choices(shared, k=3)
            shared.append(random.choice((items, dict(zip("xyz", items, strict=True)))))
        text = large.as_yaml({"all": shared[::-1]}, random.choice((None, True, False)))
        monkeypatch.setattr(limits, "MAX_REPEATED_VALUES", 10**9)
        monkeypatch.setattr(limits, "MAX_REPEATED_VALUES", Parser(text)._repeated)
        assert refusal(survey.check_limits, text) is None
    for text in "a:\n" + "- " * 29 + "b", "".join(f"{' ' * n}k:\n" for n in range(30)):
        assert refusal(survey.check_limits, text) is refusal(Parser, text) is None


def test_the_survey_lets_real_files_pass():
    for text in LAYOUT, *(path.read_text(encoding="utf-8") for path in LAYOUTS.rglob("*.yaml")):
        assert refusal(survey.check_limits, text) is None


@pytest.mark.parametrize("style", ["block", "lines", "flow"])
def test_one_element_too_many_is_refused_without_parsing(style):
    text = large.crowded(style, size=0).replace("B1.a", "*broken")
    (found,) = problems(Document, text, "f.yaml")
    assert found.endswith(": there are more than 50,000 elements.")


@pytest.mark.parametrize(
    ("bomb", "cause"),
    [
        ("a: " + "[" * 30 + "]" * 30, limits.TOO_DEEP),
        ("a: " + "{b: " * 9000, limits.TOO_DEEP),
        ("a:\n" + "- " * 2000, limits.TOO_DEEP),
        ("".join(f"{' ' * n}k:\n" for n in range(40)), limits.TOO_DEEP),
        (
            "- &a\n  - 1\n" + "".join(f"- &{'a' * n}a\n" + f"  - *{'a' * n}\n" * 9 for n in range(1, 9)),
            limits.TOO_MANY_REPEATS,
        ),
        (f"- &a [{'1,' * 2000}]\n" + "- *a\n" * 600, limits.TOO_MANY_REPEATS),
        (large.ALIASES, limits.TOO_MANY_REPEATS),
        ("a: [" + "1," * 4_000_001 + "]", limits.TOO_MANY_VALUES),
    ],
    ids=range(8),
)
def test_a_bomb_below_a_long_section_is_found_without_parsing_that(bomb, cause):
    (found,) = problems(Document, "links:\n- *broken\n" + "- [A.a, B.b]\n" * 40_000 + bomb, "f.yaml")
    assert found.endswith(cause)


def test_brackets_and_commas_in_text_count_for_nothing():
    text = f"# {',' * 4_000_001}\na: '{'[' * 99}'\nb: x{'[' * 99}\n# {'{' * 99}\nc: {'[' * 29}{']' * 29}"
    assert list(Document(text, "f.yaml").root) == ["a", "b", "c"]


def test_a_list_has_an_end():
    assert problems(Document, "a: [" + "1," * 200_001 + "]", "f.yaml")[0].endswith(limits.TOO_MANY_ITEMS)


def test_deep_brackets_in_a_short_file_get_the_same_words():
    assert problems(Document, "a: " + "[" * 10_000, "f.yaml") == [f"f.yaml, line 1: {limits.TOO_DEEP}"]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (large.entity_bomb, "defines XML entities"),
        (lambda: large.with_rows(b"<a>" * 40 + b"</a>" * 40), limits.TOO_DEEP),
        (lambda: large.with_rows(b"<a/>" * 4_000_001), limits.TOO_MANY_VALUES),
        (lambda: large.with_rows(b"<row><c><v>1</v></c></row>" * 100_001), "more than 100,000 rows"),
    ],
    ids=range(4),
)
def test_a_bomb_in_a_workbook_is_refused(tmp_path, make, cause):
    (path := tmp_path / "day.xlsx").write_bytes(make())
    (found,) = problems(load_timetable, path, load_layout("oval"))
    assert cause in found


def test_a_part_is_not_unpacked_beyond_the_size_that_it_claims(tmp_path):
    (path := tmp_path / "day.xlsx").write_bytes(large.understated(40_000_000))
    layout = load_layout("oval")
    problems(load_timetable, path, layout)  # imports openpyxl
    tracemalloc.start()
    try:
        found = problems(load_timetable, path, layout)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "there are no calls" in found[0] and peak < 30_000_000
