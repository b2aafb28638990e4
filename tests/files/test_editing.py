"""Random changes to YAML in every style: the text then says what the change meant, and nothing else."""

import copy
from random import Random

import pytest
import yaml

from stellwerk.files.document import Document, Nothing
from stellwerk.files.editing import TreeEditor
from stellwerk.files.tree import Exact, parse

DATA = {
    "a": {"b": ["1", ["2", "3"], {"c": "x y", "d": ["4"]}], "e": "two\nlines"},
    "f": [{"g": "5", "h": {"i": "6"}}, [["7", "8"], "9"]],
}
TEXTS = [
    *(yaml.dump(DATA, default_flow_style=flow, width=20) for flow in (True, False, None)),
    yaml.dump(DATA, canonical=True),
    yaml.dump(DATA, default_style="|", indent=4),
    '{\n  "a": [\n    1,\n    {"b":2}\n  ],\n  "c": {\n    "d": "é😀"\n  }\n}',
    "%YAML 1.1\n---\n  a:   # one\n  # two\n  -   b: 1   # three\n\n"
    "      c: >\n        x\n\n  -\n    - 2\n  d: [e: 1, {f}]\n...\n",
    "a: &x # one\n  b: &y [1, 2]\n  c: !!str 3\nd: *x\ne:\n  <<: [*x]\n  f: *y\n"
    "g: [&z 1, *z]\nh:\n  [ 1 # two\n  , 2\n  ]\n",
    "a:\u00a0{b:\u00a01}\r\nc:\r\n\u00a0\u00a0d: long\r\n    line\t# tab\r\n\u00a0\u00a0e:\r\n",
]


def said(data):
    if isinstance(data, dict):
        return {key: value for key, each in data.items() if (value := said(each)) is not None} or None
    if isinstance(data, list):
        return [said(each) for each in data] or None
    return None if isinstance(data, Nothing) or not data else data.strip()


def places(data, path=()):
    if isinstance(data, dict | list):
        yield path, data
        for step in list(data) if isinstance(data, dict) else range(len(data)):
            yield from places(data[step], (*path, step if isinstance(step, int) else Exact(step)))


@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_random_changes_mean_the_same_in_the_text(text):
    for seed in range(20):
        chance, tree = Random(seed), parse(Document(text, ""))
        assert tree.text == text
        for turn in range(6):
            wanted, editor = copy.deepcopy(tree.root.data), TreeEditor(tree, lambda path: len(path) < 2)
            path, group = chance.choice(list(places(wanted)))
            steps = list(map(Exact, group)) if isinstance(group, dict) else list(range(len(group)))
            if len(steps) > (not path) and chance.random() < 0.4:
                editor.drop(path, [step := chance.choice(steps)])
                del group[step]
            else:
                step = chance.choice([*steps, Exact(f"k{turn}") if isinstance(group, dict) else len(steps)])
                editor.put((*path, step), value := chance.choice(("v", "a: b", ["1", "2"], {"m": ["n"]})))
                if step == len(steps):
                    group.append(value)
                else:
                    group[step] = value
            before, tree = tree.text, editor.finish()
            assert said(Document(tree.text, "").root) == said(wanted), (before, tree.text, path, step)
