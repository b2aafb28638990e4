"""Checks a document against a pydantic schema, and words what is wrong for the person who typed it."""

import re
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from stellwerk.files.document import Document, Nothing, Where
from stellwerk.files.entry import MENDING, STRAYS, unwanted_in
from stellwerk.files.entry import Entry as Entry
from stellwerk.files.limits import MAX_PROBLEMS
from stellwerk.files.problems import Problem
from stellwerk.files.text import fold
from stellwerk.files.values import shown
from stellwerk.model.errors import did_you_mean

FORMAT = 1

Schema = TypeVar("Schema", bound=Entry)
Value = TypeVar("Value")
Context = Mapping[str, Any] | None


def validate(document: Document, schema: type[Schema]) -> Schema:
    """The document as ``schema``, which has a ``format`` field. Raises UserError with every problem."""
    entry = salvage(document, schema)
    document.raise_problems()
    return entry


def salvage(document: Document, schema: type[Schema], context: Context = None) -> Schema:
    """As ``validate``, but it only notes the problems and gives the rest, unless too little is left."""
    version = top_value(document, "format")
    if version is not None and not re.fullmatch(rf"0*{FORMAT}([.,]0*)?", str(version).strip()):
        document.problem(
            ["format"], f"format {shown(version)} is not known; this version reads format {FORMAT}."
        )
        document.raise_problems()
    return salvage_keys(document, schema, context)


def salvage_keys(document: Document, schema: type[Schema], context: Context = None) -> Schema:
    """As ``salvage``, for a file that has no ``format``."""
    return _salvaged(document, schema.model_validate, schema.blank_items, context)


def salvage_value(document: Document, kind: type[Value]) -> Value:
    """As ``salvage``, for a file whose top keys are names."""
    return _salvaged(document, TypeAdapter(kind).validate_python, {}, None)


def _salvaged(
    document: Document, check: Callable[..., Value], blanks: Mapping[str, Any], context: Context
) -> Value:
    try:
        return check(document.root, context={**(context or {}), STRAYS: count()})
    except ValidationError as error:
        errors = _report(document, error)
    from stellwerk.files.mending import mended

    return mended(
        document, lambda root: check(root, context={**(context or {}), MENDING: True}), blanks, errors
    )


def validate_keys(
    document: Document, schema: type[Schema], keys: Mapping[str, Any], context: Context
) -> Schema:
    """Some of the document's top keys as ``schema``. Raises UserError with every problem."""
    try:
        entry = schema.model_validate(keys, context={**(context or {}), STRAYS: count()})
    except ValidationError as error:
        _report(document, error)
    document.raise_problems()
    return entry


def _report(document: Document, error: ValidationError) -> list[ErrorDetails]:
    details = error.errors(include_url=False)[: 10 * MAX_PROBLEMS]
    explained: set[Where] = set()  # keys that are only missing because they are misspelt
    for detail in details:
        if unwanted := unwanted_in(detail["input"]):
            glued = fold(unwanted.typed.partition(":")[0])
            explained.update((*detail["loc"][:-1], key) for key in (unwanted.meant or "", glued))
    # pydantic counts only the good items of a list.
    holders = {detail["loc"][:-depth] for detail in details for depth in range(1, len(detail["loc"]))}
    for detail in details:
        where, kind = tuple(step for step in detail["loc"] if step != "[key]"), detail["type"]
        if unwanted := unwanted_in(detail["input"]):
            where = (*where[:-1], unwanted.typed)
            cause = f"{_subject(where)} {unwanted.cause}"
        elif (kind == "missing" and where in explained) or (kind == "too_short" and where in holders):
            continue
        elif kind == "missing" and where == ("format",):
            cause = f'"format: {FORMAT}" is missing.'
        else:
            cause = _sentence(where, detail)
        document.note(Problem(document.line(where), cause, where))
    return details


def top_value(document: Document, key: str) -> Any:
    root = document.root
    spellings = [*(typed for typed in root if fold(typed) == key), root.typed(key)]
    return next((root[typed] for typed in spellings if typed and not isinstance(root[typed], Nothing)), None)


def _subject(where: Where) -> str:
    return " > ".join(f"item {step + 1}" if isinstance(step, int) else step for step in where) or "the file"


def _sentence(where: Where, detail: ErrorDetails) -> str:
    value, context = detail["input"], detail.get("ctx", {})
    hint = ""
    match detail["type"]:
        case "missing":
            cause = "is missing"
        case "value_error":
            cause = str(context["error"])
        case "greater_than":
            cause = f"must be more than {context['gt']:g}"
        case "greater_than_equal":
            cause = f"must be at least {context['ge']:g}"
        case "literal_error" | "enum":
            cause = f"must be {context['expected']}, not {shown(value)}".replace("'", "")
            hint = did_you_mean(str(value), re.findall(r"'([^']+)'", context["expected"]))
        case "too_long":
            cause = f"must have no more than {context['max_length']} items"
        case "too_short":
            cause = f"must have at least {context['min_length']} item(s)"
        case "tuple_type" | "list_type":
            cause = f"must be a list such as [a, b], not {shown(value)}"
        case "dict_type" | "model_type":
            cause = f"must be a mapping such as {{key: value}}, not {shown(value)}"
        case _:
            cause = f"is wrong: {detail['msg']}"
    return f"{_subject(where)} {cause}.{hint}"
