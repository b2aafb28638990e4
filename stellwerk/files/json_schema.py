"""JSON Schemas for text editors, made from the schemas that the readers use.

They describe values as they are typed, not as they are held, which pydantic's own generator would do.
Whether a file's names fit together is more than a JSON Schema can say.
"""

from collections.abc import Mapping
from typing import Any

from stellwerk.files.entry import Entry
from stellwerk.files.json_shapes import (
    DEFINED,
    FLAG,
    NAME,
    NUMBER,
    Shape,
    either,
    keyed,
    one_or_many,
    optional,
    rule_shapes,
    several,
    spelt,
    words,
)
from stellwerk.files.layout_schema import SCALES, LayoutEntry, UncouplerEntry
from stellwerk.files.panel import OnePointOrMany, PanelEntry
from stellwerk.files.profile_request import RequestEntry
from stellwerk.files.scenario_schema import ScenarioEntry
from stellwerk.files.schema import FORMAT
from stellwerk.files.values import Between, OneOrMany


class _WholeLayout(LayoutEntry):
    """With the parts that the reader takes apart."""

    uncouplers: dict[str, UncouplerEntry] | None = None
    panel: PanelEntry | None = None


KINDS: dict[str, tuple[str, type[Entry]]] = {
    "layout": ("Stellwerk layout", _WholeLayout),
    "scenario": ("Stellwerk scenario", ScenarioEntry),
    "profile": ("Stellwerk profile request", RequestEntry),
}

_DRAFT = "http://json-schema.org/draft-07/schema#"
_BOUNDS = {"gt": "exclusiveMinimum", "ge": "minimum", "min_length": "minItems"}
_TABLE = {"type": "object", "additionalProperties": NUMBER}
# Keys that are read by a function of their own, which says nothing of what it takes.
_BY_KEY: dict[str, Shape] = {
    "format": {"enum": [FORMAT, str(FORMAT), f"{FORMAT}.0"]},
    "scale": either(
        {"enum": [name.upper() for name in SCALES]}, NUMBER, {"type": "string", "pattern": spelt(*SCALES)}
    ),
    "overlaps": either(words(["german", "none"]), _TABLE),
    "vehicles": one_or_many(NUMBER),
    "functions_on": one_or_many(either(NUMBER, {"type": "string", "pattern": "^[Ff]"})),
    "tractive_effort": either(NUMBER, _TABLE),
    "modules": one_or_many(NUMBER),
    "clock": {"type": ["string", "number"]},
    "rules": several("RuleItem"),
}


def json_schema(kind: str) -> Shape:
    """In draft 7, which is the one that all editors know."""
    title, entry = KINDS[kind]
    shapes = rule_shapes() if "rules" in entry.model_fields else {}
    top = _whole(entry, shapes)
    return {"$schema": _DRAFT, "title": title, "allOf": [top], "definitions": dict(sorted(shapes.items()))}


def _whole(entry: type[Entry], shapes: dict[str, Shape]) -> Shape:
    entry.model_rebuild()
    return _shape(entry.__pydantic_core_schema__, {}, shapes)


def _shape(schema: Any, shared: Mapping[str, Any], shapes: dict[str, Shape]) -> Shape:
    """For one of pydantic's core schemas. Each model that it meets is added to ``shapes``."""

    def inner(key: str = "schema") -> Shape:
        return _shape(schema[key], shared, shapes)

    bounds = {word: schema[key] for key, word in _BOUNDS.items() if key in schema}
    function = schema.get("function", {}).get("function")
    match schema["type"]:
        case "definitions":
            return _shape(schema["schema"], {each["ref"]: each for each in schema["definitions"]}, shapes)
        case "definition-ref":
            return _shape(shared[schema["schema_ref"]], shared, shapes)
        case "model":
            return _model(schema, shared, shapes)
        case "function-plain":
            return _whole(schema["metadata"]["entry"], shapes)
        case "str":
            return NAME
        case "bool":
            return FLAG
        case "float":
            return NUMBER | bounds
        case "int":
            return NUMBER | bounds | {"multipleOf": 1}
        case "literal":
            return words(schema["expected"])
        case "enum":
            return words(member.value for member in schema["members"])
        case "dict":
            empty = (
                {"minProperties": 1}
                if "min_length" in schema
                else {"type": ["object", "array"], "maxItems": 0}
            )
            return {"type": "object", "additionalProperties": inner("values_schema"), **empty}
        case "list":
            return {"type": "array", "items": inner("items_schema"), **bounds}
        case "tuple":
            items = [_shape(item, shared, shapes) for item in schema["items_schema"]]
            if "variadic_item_index" in schema:
                return {"type": "array", "items": items[0], **bounds}
            same = all(item == items[0] for item in items)
            return {
                "type": "array",
                "items": items[0] if same else items,
                "minItems": len(items),
                "maxItems": len(items),
            }
        case _ if isinstance(function, Between):
            return inner() | {"minimum": function.low, "maximum": function.high}
        case _ if function in (OneOrMany.func, OnePointOrMany.func):
            return one_or_many(inner()["items"])
    return inner()  # a default, which is held in other units, or a check that needs no describing


def _model(schema: Any, shared: Mapping[str, Any], shapes: dict[str, Shape]) -> Shape:
    entry = schema["cls"]
    while schema["type"] != "model-fields":
        schema = schema["schema"]
    keys, required = {}, []
    for name, field in entry.model_fields.items():
        key = field.alias or name
        shape = _BY_KEY.get(key) or _shape(schema["fields"][name]["schema"], shared, shapes)
        keys[key] = shape if field.is_required() else optional(shape)
        required += [key] if field.is_required() else []
    title = entry.__name__.removesuffix("Entry").removeprefix("_Whole")
    shapes[title] = keyed(title, keys, required)
    return {"$ref": DEFINED + title}
