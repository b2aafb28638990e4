"""Text for people, in their language. The source is English, and the first argument is always a literal."""

from typing import Any

_catalogue: dict[str, str] = {}


def tr(text: str, /, **fields: Any) -> str:
    """``tr("{train} waits.", train=name)``. Call it when the text is shown, never at import."""
    text = _catalogue.get(text, text)
    return text.format(**fields) if fields else text


def trn(one: str, many: str, n: int, /, **fields: Any) -> str:
    """``trn("{n} alarm", "{n} alarms", 2)``."""
    return tr(one if n == 1 else many, n=n, **fields)


def later(text: str) -> str:
    """Marks text in a table that is made at import, to be passed through ``tr`` when it is shown."""
    return text


def sentence(text: str) -> str:
    """A finished English sentence from a lower floor, such as an error or a line of the journal."""
    return _catalogue.get(text, text)
