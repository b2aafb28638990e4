"""Checks a document against a pydantic schema, and words what is wrong for the person who typed it."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator
from pydantic_core import ErrorDetails

from stellwerk.files.document import Document, Nothing, Where
from stellwerk.files.text import fold
from stellwerk.files.values import shown
from stellwerk.model.errors import did_you_mean

FORMAT = 1


class _Unwanted(str):
    """Stands in for the value of a key that is not wanted, and says why."""


class Entry(BaseModel):
    """A mapping whose keys take any letter case. A key with no value counts as not given."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def needs(cls, key: str) -> bool:
        """Whether the key makes no sense without a value, so that ``null`` can only be a name there."""
        return any((f.alias or name) == key and f.is_required() for name, f in cls.model_fields.items())

    @classmethod
    def refusal(cls, key: str) -> str | None:
        """The end of a sentence, for a key that is left out of the format on purpose."""
        return None

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return {} if isinstance(data, Nothing) else data
        known = {field.alias or name: field for name, field in cls.model_fields.items()}
        spelling = {fold(key): key for key in known}
        folded: dict[str, Any] = {}
        for typed, value in data.items():
            if (key := spelling.get(fold(typed), fold(typed))) not in known:
                folded[typed] = _Unwanted(
                    cls.refusal(key) or f"is not a known key.{_hint(typed, value, list(known))}"
                )
            elif key in folded:
                folded[f"{typed} "] = _Unwanted("is given twice.")
            elif value == [] and known[key].default_factory is dict:
                folded[key] = {}
            elif not isinstance(value, Nothing) or (value and cls.needs(key)):
                folded[key] = value
        return folded


def _hint(key: str, value: Any, known: list[str]) -> str:
    if value == "" and key[:1].isdigit():
        return " Between { and } a comma ends the value, so write a decimal point."
    if value == "" and ":" in key:
        return " Put a space after the colon."
    return did_you_mean(key, known) or f" The keys here are {', '.join(known)}."


Schema = TypeVar("Schema", bound=Entry)
Value = TypeVar("Value")


def validate(document: Document, schema: type[Schema], context: Mapping[str, Any] | None = None) -> Schema:
    """The document as ``schema``, which has a ``format`` field. Raises UserError with every problem."""
    version = top_value(document, "format")
    if version is None:
        document.problem([], f'"format: {FORMAT}" is missing.')
    elif version not in (str(FORMAT), f"{FORMAT}.0"):
        document.problem(
            ["format"], f"format {shown(version)} is not known; this version reads format {FORMAT}."
        )
        document.raise_problems()
    return validate_keys(document, schema, document.root, context)


def validate_keys(
    document: Document, schema: type[Schema], keys: Mapping[str, Any], context: Mapping[str, Any] | None
) -> Schema:
    """Some of the document's top keys as ``schema``. Raises UserError with every problem."""
    try:
        entry = schema.model_validate(keys, context=context)
    except ValidationError as error:
        _report(document, error, but=("format",))
    document.raise_problems()
    return entry


def validate_value(document: Document, kind: type[Value], value: Any) -> Value:
    """For a file that has no ``format``. Raises UserError with every problem."""
    try:
        valid = TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        _report(document, error)
    document.raise_problems()
    return valid


def _report(document: Document, error: ValidationError, but: Where | None = None) -> None:
    for detail in error.errors(include_url=False):
        if detail["loc"] != but:
            where = [step.strip() if isinstance(step, str) else step for step in detail["loc"]]
            document.problem(where, _sentence(where, detail))


def top_value(document: Document, key: str) -> Any:
    values = (value for typed, value in document.root.items() if fold(typed) == key)
    return next((value for value in values if not isinstance(value, Nothing)), None)


def _sentence(where: Where, detail: ErrorDetails) -> str:
    steps = (f"item {step + 1}" if isinstance(step, int) else step for step in where)
    subject = " > ".join(step for step in steps if step != "[key]") or "the file"
    value, context = detail["input"], detail.get("ctx", {})
    match detail["type"]:
        case "extra_forbidden":
            return f"{subject} {value}"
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
    return f"{subject} {cause}."
