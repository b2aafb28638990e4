"""A mapping in a file, as pydantic checks it: keys in any letter case, and misspelt ones recognised."""

import os
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from stellwerk.files.limits import MAX_PROBLEMS
from stellwerk.files.parsing import Keyed, Nothing
from stellwerk.files.text import fold
from stellwerk.model.errors import Speller

# Or pydantic reads the metadata of every installed package, in search of plug-ins.
os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")

STRAYS = "strays"  # in the context of a validation: counts the unwanted keys so far
MENDING = "mending"  # in the context of a validation: the problems are known, and the rest is wanted

_SURELY_MEANT = 0.8  # the likeness from which a misspelt key's value is read all the same


class Unwanted(NamedTuple):
    """Stands in for the value of a key that is not wanted."""

    typed: str
    cause: str  # the end of a sentence
    meant: str | None = None
    lost: Any = None  # its value, unless that is read as the value of ``meant``


class _Fault:
    """No field takes it, so it makes an error wherever it is put."""

    def __init__(self, unwanted: Unwanted) -> None:
        self.unwanted = unwanted


def unwanted_in(value: Any) -> Unwanted | None:
    return value.unwanted if isinstance(value, _Fault) else None


class Entry(BaseModel):
    """A mapping whose keys take any letter case. A key with no value counts as not given."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    # For required keys that are missing or wrong, so that the other keys can still be checked.
    stand_ins: ClassVar[Mapping[str, Any]] = {}
    # For a wrong item of the list under a key, at any depth, so that the others keep their places.
    blank_items: ClassVar[Mapping[str, Any]] = {}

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
    def _fold_keys(cls, data: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            if not isinstance(data, Nothing):
                return data
            data = {}
        spelling, tables = _keys(cls)
        folded: dict[str, Any] = {}
        strays = []
        for typed, value in data.items():
            if (key := spelling.get(typed) or spelling.get(fold(typed))) is None or key in folded:
                strays.append((typed, key))
            elif key in tables and value == []:
                folded[key] = {}
            elif type(value) is not Nothing or (value and cls.needs(key)):
                folded[key] = value
        if info.context and MENDING in info.context:
            return {**cls.stand_ins, **folded}
        for typed, key in strays:
            if info.context and STRAYS in info.context and next(info.context[STRAYS]) > MAX_PROBLEMS:
                break  # it would not be reported
            cls._refuse(data, typed, key, folded)
        return folded

    @classmethod
    def _refuse(cls, data: dict[str, Any], typed: str, key: str | None, folded: dict[str, Any]) -> None:
        value, extra = data[typed], cls.model_config.get("extra")
        meant, sure = (None, False) if key else _meant(cls, typed)
        sure = sure and meant not in folded
        cause = "is given twice." if key else cls.refusal(fold(typed)) or _unknown(cls, typed, value, meant)
        if extra == "forbid":
            if meant and sure and not isinstance(value, Nothing):
                folded[meant] = value
                if isinstance(data, Keyed):
                    data.take_for(meant, typed)
            folded[f"{typed} "] = _Fault(Unwanted(typed, cause, meant, None if sure else value))
        elif key:
            folded[key] = _Fault(Unwanted(typed, cause))
        elif meant and sure and (extra == "ignore" or cls.needs(meant)):  # else it is listed as left out
            folded[meant] = _Fault(Unwanted(typed, cause, meant, value))
        else:
            folded[typed] = value


def _when_given(entry: type[Entry], _: Any) -> CoreSchema:
    return core_schema.with_info_plain_validator_function(
        lambda value, info: entry.model_validate(value, context=info.context), metadata={"entry": entry}
    )


# Marks an entry that most files do without. Its check is built only when one has it, so a start is quicker.
Rare = GetPydanticSchema(_when_given)


@cache
def _keys(schema: type[Entry]) -> tuple[dict[str, str], set[str]]:
    """Each key by its folded spelling, and those that hold a mapping."""
    fields = {field.alias or name: field for name, field in schema.model_fields.items()}
    return {fold(key): key for key in fields}, {key for key, f in fields.items() if f.default_factory is dict}


@lru_cache(maxsize=1024)
def _meant(schema: type[Entry], typed: str) -> tuple[str | None, bool]:
    """The nearest key, and whether it surely is the one."""
    speller = Speller(_keys(schema)[0].values())
    sure = speller.nearest(fold(typed), _SURELY_MEANT)
    return sure or speller.nearest(typed), bool(sure)


def _unknown(schema: type[Entry], key: str, value: Any, meant: str | None) -> str:
    hint = (
        f' Did you mean "{meant}"?'
        if meant
        else f" The keys here are {', '.join(_keys(schema)[0].values())}."
    )
    return f"is not a known key.{slip_in(key, value) or hint}"


def slip_in(key: str, value: Any) -> str:
    """Advice for a key that is really a piece of its neighbour's value, or of its own."""
    if value == "" and key[:1].isdigit():
        return " Between { and } a comma ends the value, so write a decimal point."
    return " Put a space after the colon." if value == "" and ":" in key else ""
