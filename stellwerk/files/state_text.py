"""Plain values as YAML, written many times faster than by the library.

The state is saved several times a second, on a thread that competes with the loop for the interpreter.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from stellwerk.files.limits import MAX_KEY
from stellwerk.files.quoting import quoted

_NAME = 40  # characters; longer text, such as a row of learned numbers, seldom comes again
_quoted_name = lru_cache(maxsize=16384)(quoted)


def _quoted(text: str) -> str:
    return _quoted_name(text) if len(text) <= _NAME else quoted(text)


def text_of(content: Mapping[str, Any]) -> str:
    return "".join(_lines(content, ""))


def _lines(content: Mapping[str, Any], indent: str) -> Iterator[str]:
    for name, value in content.items():
        key = _quoted(name)
        head = f"{indent}{key}:" if len(key) < MAX_KEY else f"{indent}? {key}\n{indent}:"
        if value and isinstance(value, dict):
            yield f"{head}\n"
            yield from _lines(value, indent + "  ")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield f"{head}\n"
            yield from (f"{indent}- {_inline(item)}\n" for item in value)
        else:
            yield f"{head} {_inline(value)}\n"


def _inline(value: Any) -> str:
    if isinstance(value, str):
        return _quoted(str(value))
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_inline(each)}' for key, each in value.items())}}}"
    return "null" if value is None else str(value).lower()
