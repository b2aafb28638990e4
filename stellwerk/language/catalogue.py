"""Reads the gettext .po files that ship with the program. Singular and plural are two entries."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from stellwerk.files.shipped import RESOURCES

TRANSLATIONS = RESOURCES / "translations"
Catalogue = dict[tuple[str, str], str]  # by context and English text

_STRINGS = r'((?:".*"[ \t]*\n)+)'
_ENTRY = re.compile(rf"^(?:msgctxt {_STRINGS})?msgid {_STRINGS}msgstr {_STRINGS}", re.MULTILINE)


def read_catalogue(code: str, part: str) -> Catalogue:
    """An entry with no translation yet is left out."""
    files = sorted((TRANSLATIONS / code / part).glob("*.po"))
    return {(context, text): said for file in files for context, text, said in entries(file) if said}


def entries(file: Path) -> Iterator[tuple[str, str, str]]:
    """The context, the English and the translation of each entry but the file's header."""
    for found in _ENTRY.findall(file.read_text(encoding="utf-8") + "\n"):
        context, text, said = map(_joined, found)
        if text:
            yield context, text, said


def _joined(lines: str) -> str:
    text = "".join(line.strip()[1:-1] for line in lines.split("\n"))
    return str(json.loads(f'"{text}"')) if "\\" in text else text
