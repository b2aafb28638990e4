"""JSON with comments and trailing commas, as a Document that knows its lines."""

import json
import re
from pathlib import Path

import json5

from stellwerk.files.document import Document
from stellwerk.files.limits import TOO_DEEP
from stellwerk.files.quoting import quoted
from stellwerk.files.text import read_text
from stellwerk.model.errors import UserError

_LARGEST = 500_000  # characters; json5 reads only some ten thousand a second
_TOKEN = re.compile(
    r"""(?P<gap>[\s\ufeff]+|//[^\n]*|/\*.*?\*/)
      | (?P<string>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')
      | [][{}:,] | [^][{}:,\s/]+""",
    re.DOTALL | re.VERBOSE,
)
_SYNTAX_ERROR = re.compile(r"<string>:(\d+) U(.*)", re.DOTALL)


def read_json(path: Path) -> Document:
    """Raises UserError with the file, line and cause."""
    text = re.sub("\r\n?", "\n", read_text(path))
    if not text.strip():
        raise UserError(f"{path}, line 1: the file is empty.")
    if len(text) > _LARGEST:
        raise UserError(f"{path}: is larger than {_LARGEST:,} characters.")
    try:
        value = _parsed(text)
    except RecursionError:
        raise UserError(f"{path}: {TOO_DEEP}") from None
    except ValueError as error:
        found = _SYNTAX_ERROR.fullmatch(str(error))
        line, cause = (found[1], "u" + found[2].replace('"\n"', "end of line")) if found else (1, error)
        raise UserError(f"{path}, line {line}: this is not valid JSON: {cause}.") from error
    if not isinstance(value, dict):
        raise UserError(f"{path}, line 1: the file must hold one object between {{ and }}.")
    return Document(_as_yaml(text), str(path))


def _parsed(text: str) -> object:
    try:
        return json.loads(_as_json(text))
    except ValueError:
        return json5.loads(text)


def _as_json(text: str) -> str:
    """Without comments and trailing commas, which is all that most files need to be read quickly."""
    tokens = [token[0] for token in _TOKEN.finditer(text) if not token["gap"]]
    if "/" in _TOKEN.sub("", text):
        raise ValueError("a stray slash")
    trios = zip(["[", *tokens], tokens, [*tokens[1:], ""], strict=False)
    return " ".join(token for a, token, z in trios if token != "," or z not in ("]", "}") or a in "[{,")


def _as_yaml(text: str) -> str:
    """Every value stays on its line, which json5 does not report."""
    parts, breaks = [], ""
    for token in _TOKEN.finditer(text):
        if token[0] == ":":  # YAML wants it on the line of its key
            parts.append(":")
        elif not token["gap"]:
            parts.append(f"{breaks} {_string(token[0]) if token['string'] else token[0]}")
            breaks = ""
        breaks += "\n" * token[0].count("\n")
    return "".join(parts)


def _string(token: str) -> str:
    value = json5.loads(token) if "\\" in token else token[1:-1]
    return quoted(value.encode("utf-16", "surrogatepass").decode("utf-16", "replace"))
