"""Pieces of JSON Schema for values as people type them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from stellwerk.files.rule_clauses import Form
from stellwerk.files.rule_parts import ACTIONS, CONDITIONS, TRIGGERS
from stellwerk.files.rules import ITEMS
from stellwerk.files.values import NO, YES

Shape = dict[str, Any]

DEFINED = "#/definitions/"
# An editor's YAML reader makes a number of 007, a boolean of NO and nothing of null.
NAME: Shape = {"type": ["string", "number", "boolean", "null"]}
NUMBER: Shape = {"type": ["number", "string"], "pattern": "^ *[-+−]?[.,]?[0-9]"}


def spelt(*words: str) -> str:
    """A pattern for any letter case, since those of JSON Schema take no flags."""

    def letter(sign: str) -> str:
        return "[-_ ]" if sign == "_" else f"[{sign}{sign.upper()}]" if sign.isalpha() else re.escape(sign)

    return f"^({'|'.join(''.join(map(letter, word)) for word in words)})$"


def either(*shapes: Shape) -> Shape:
    return {"anyOf": list(shapes)}


def optional(shape: Shape) -> Shape:
    """A key with no value counts as left out."""
    if "type" not in shape:
        return either(*shape.get("anyOf", [shape]), {"type": "null"})
    kinds = [shape["type"]] if isinstance(shape["type"], str) else shape["type"]
    return {**shape, "type": list(dict.fromkeys([*kinds, "null"]))}


def one_or_many(shape: Shape) -> Shape:
    return either(shape, {"type": "array", "items": shape})


def words(choices: Iterable[str]) -> Shape:
    """The list is what an editor offers."""
    choices = list(choices)
    return either({"enum": choices}, {"type": "string", "pattern": spelt(*choices)})


FLAG = either({"type": "boolean"}, {"enum": [0, 1]}, {"type": "string", "pattern": spelt(*YES, *NO)})


def keyed(name: str, keys: Mapping[str, Shape], required: Sequence[str] = ()) -> Shape:
    """A mapping with only these keys, in any letter case. It is to be the definition called ``name``."""
    shape = {
        "type": "object" if required else ["object", "null"],
        "properties": dict(keys),
        "patternProperties": {spelt(key): {"$ref": f"{DEFINED}{name}/properties/{key}"} for key in keys},
        "additionalProperties": False,
    }
    # A key that is spelt in another way is not the one that "required" asks for.
    usual = {"propertyNames": {"enum": list(keys)}}
    return {**shape, "if": usual, "then": {"required": list(required)}} if required else shape


def several(name: str) -> Shape:
    """Of a definition from ``rule_shapes``."""
    return one_or_many({"$ref": DEFINED + name})


def rule_shapes() -> dict[str, Shape]:
    """Only the keys of items and clauses, since in a template a parameter can stand for any value."""
    conditions, actions = several("Condition"), several("Action")
    item = {
        "rules": several("RuleItem"),
        "when": several("Trigger"),
        "if": conditions,
        "do": actions,
        "else": actions,
    }
    return {
        "RuleItem": _clause("RuleItem", ITEMS, item),
        "Trigger": _clause("Trigger", TRIGGERS, {}),
        "Condition": _clause("Condition", CONDITIONS, dict.fromkeys(("any", "all", "not"), conditions)),
        "Action": _clause("Action", ACTIONS, {}),
    }


def _clause(name: str, forms: Mapping[str, Form], holding: Mapping[str, Shape]) -> Shape:
    keys = [*forms, *(key for form in forms.values() for key in (*form.needs, *form.may_have))]
    return {**keyed(name, {key: holding.get(key, {}) for key in keys}), "type": ["object", "string", "null"]}
