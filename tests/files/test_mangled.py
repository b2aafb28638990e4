"""A mangled file either loads, or gets a UserError that names a line."""

import re
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random

import pytest

from stellwerk.files.layout import load_layout
from stellwerk.files.profile_request import load_profile_request
from stellwerk.files.railtoolkit import load_railtoolkit
from stellwerk.files.scenario import load_scenario
from stellwerk.model.errors import UserError
from tests.files.samples import LAYOUT, SCENARIO

PROFILE = (Path(__file__).parents[1] / "data/profile-limits.yaml").read_text()
WORD = re.compile(r"[\w.]+")
VALUE = re.compile(r"\[[^][]*\]|\{[^{}]*\}|(?<=: )[\w. ]+")
PATH, STOCK = (Path(__file__).parents[1] / f"data/railtoolkit-{name}.yaml" for name in ("path", "train"))
ODD = (
    *("", "0", "1", "-1", "0.001", "1e9", "1e-6", "1e999", "9" * 18, "9" * 5000, ".nan", "²", "٣", "5 mm"),
    *("null", "''", "true", "[]", "{}", "[[]]", "[a, b]", "{a: b}", "{a: }", "[1, 2]", ".", ".a", "a."),
    *('"\\0"', '"a\\nb"', '"\\ud800"', "*x", "&x y", "<<", "!!set", "? x", "|", "%", "\t", "#"),
)


def mangled(text, random):
    for _ in range(random.choice((1, 1, 2, 3))):
        kind = random.randrange(6)
        if kind < 4:
            spots = list((WORD, VALUE)[kind % 2].finditer(text))
            spot = random.choice(spots)
            new = random.choice(ODD) if kind < 2 else random.choice(spots)[0]
            text = text[: spot.start()] + new + text[spot.end() :]
        else:
            lines = text.split("\n")
            line = lines.pop(random.randrange(len(lines)))
            if kind == 5:
                lines.insert(random.randrange(len(lines)), line)
            text = "\n".join(lines)
    raw = bytearray(text.encode())
    if random.random() < 0.1:
        raw[random.randrange(len(raw))] = random.randrange(256)
    return raw[: random.randrange(len(raw))] if random.random() < 0.05 else raw


@pytest.mark.parametrize(
    ("load", "text"),
    [
        (load_layout, LAYOUT),
        (load_scenario, SCENARIO),
        (load_profile_request, PROFILE),
        (partial(load_railtoolkit, train=STOCK), PATH.read_text()),
        (partial(load_railtoolkit, PATH), STOCK.read_text()),
    ],
    ids=["layout", "scenario", "profile", "path", "stock"],
)
def test_a_mangled_file_loads_or_gets_a_message(tmp_path, load, text):
    (tmp_path / "plan.yaml").write_text(LAYOUT, encoding="utf-8")
    path = tmp_path / "mangled.yaml"
    outcomes = Counter()
    for seed in range(500):
        path.write_bytes(mangled(text, Random(seed)))
        try:
            load(path)
            outcomes["loaded"] += 1
        except UserError as error:
            assert re.match(r".*mangled\.yaml, line \d+: \S", str(error)), seed
            outcomes["refused"] += 1
    assert min(outcomes["loaded"], outcomes["refused"]) > 30
