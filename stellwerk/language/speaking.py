"""The language in force, and the marks that put text into it."""

from datetime import datetime
from typing import Any, NamedTuple

from stellwerk.language.catalogue import Catalogue, read_catalogue
from stellwerk.language.phrasebook import Phrasebook
from stellwerk.model.notes import Note
from stellwerk.model.records import Record

LANGUAGES = {"en": "English", "de": "Deutsch"}  # each by its own name
_DATES = {"en": "%Y-%m-%d", "de": "%d.%m.%Y"}
_MARKS = {"de": str.maketrans(".,", ",.")}  # of decimals and of thousands


class _Tongue(NamedTuple):
    code: str
    desk: Catalogue
    core: Phrasebook | None = None


_tongues = {"en": _Tongue("en", {})}
_now = _tongues["en"]


def set_language(code: str) -> None:
    """One of ``LANGUAGES``. What is already on screen stays as it is."""
    global _now
    if code not in _tongues:
        core = Phrasebook(read_catalogue(code, "core"), _MARKS[code])
        _tongues[code] = _Tongue(code, read_catalogue(code, "desk"), core)
    _now = _tongues[code]


def language() -> str:
    return _now.code


def numeral(value: float, spec: str = "g") -> str:
    """``numeral(1.5, ".2f")`` is 1,50 in German."""
    return format(value, spec).translate(_MARKS.get(_now.code, {}))


def dated(moment: datetime, *, seconds: bool = False) -> str:
    """2026-03-01 09:05, or 01.03.2026 09:05 in German."""
    return f"{moment:{_DATES[_now.code]}} {moment.time().isoformat('seconds' if seconds else 'minutes')}"


class _Number(NamedTuple):
    value: float

    def __format__(self, spec: str) -> str:
        return numeral(self.value, spec)


def tr(text: str, /, **fields: Any) -> str:
    """``tr("{train} waits.", train=name)``. Call it when the text is shown, never at import."""
    return trc("", text, **fields)


def trc(context: str, text: str, /, **fields: Any) -> str:
    """For a word with two meanings: ``trc("track", "Close")`` is not the ``tr("Close")`` of a window."""
    text = _now.desk.get((context, text), text)
    if not fields:
        return text
    if _now.code in _MARKS:
        fields = {name: _Number(v) if isinstance(v, (int, float)) else v for name, v in fields.items()}
    return text.format_map(fields)


def trn(one: str, many: str, n: int, /, **fields: Any) -> str:
    """``trn("{n} alarm", "{n} alarms", 2)``."""
    return tr(one if n == 1 else many, n=n, **fields)


def later(text: str) -> str:
    """Marks text in a table that is made at import, to be passed through ``tr`` when it is shown."""
    return text


def sentence(text: str, context: str = "") -> str:
    """Finished English from a lower floor, such as an error. A ``context`` narrows down what it can be."""
    return _now.core.translate(text, context=context) if _now.core else text


def message_of(item: Note | Record) -> str:
    """Surer than ``sentence``, because the item says which words of its message are names."""
    if _now.core is None:
        return item.message
    details = item.details if isinstance(item, Note) else item.data
    names = frozenset(v for v in (item.train, item.element, *details.values()) if isinstance(v, str))
    return _now.core.translate(item.message, names)
