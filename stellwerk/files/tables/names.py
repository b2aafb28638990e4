"""Finds the name that a cell means."""

import re
import unicodedata
from collections.abc import Iterable

from stellwerk.files.tables.sheet import cleaned
from stellwerk.files.values import listed, shown
from stellwerk.model.errors import Speller

_NUMBER = re.compile(r"[0-9]{1,12}(?:[.,][0-9]+)?")
_WHOLE = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(?:[., '’][0-9]{3})+)(?:[.,]00?)?")
_EXPONENT = re.compile(r"[1-9](?:[.,][0-9]+)?[eE]\+?0?[0-9]")
_PLAIN = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "’": "'", " ": ""} | dict.fromkeys("‐‑–—", "-"))


class Names:
    def __init__(self, what: str, names: Iterable[str]) -> None:
        self._what = what
        self._names = list(dict.fromkeys(names))
        self._exact = {cleaned(name): name for name in self._names} | {name: name for name in self._names}
        self._alike: dict[str, list[str]] = {}
        for name in self._names:
            self._alike.setdefault(_likeness(name), []).append(name)
        self._speller = Speller(self._names)

    def find(self, typed: str) -> str | None:
        """The name as typed, or else the only one that is like it."""
        alike = self._alike.get(_likeness(typed), [])
        return self._exact.get(typed) or (alike[0] if len(alike) == 1 else None)

    def why_not(self, typed: str) -> str:
        if alike := self._alike.get(_likeness(typed)):
            return f"{shown(typed)} could be the {self._what} {' or '.join(map(shown, alike))}."
        hint = self._speller.hint(typed) or f" There are: {listed(self._names) or 'none'}."
        return f"there is no {self._what} {shown(typed)}.{hint}"


def plain_number(text: str) -> str:
    """61001 for 61001.0, 61,001 or 6.1001E+04. Any other text stays as it is."""
    if whole := _WHOLE.fullmatch(text):
        return re.sub(r"\D", "", whole[1])
    if _EXPONENT.fullmatch(text) and ("+" in text or not text[1].isalpha()):  # 1E23 is a British train number
        return f"{float(text.replace(',', '.')):.12g}"
    return str(text)


def _likeness(name: str) -> str:
    """Without letter case, spaces, umlauts, and what a spreadsheet changes: 007 to 7, or - to –."""
    name = plain_number(unicodedata.normalize("NFKC", name))
    if _NUMBER.fullmatch(name):
        return repr(float(name.replace(",", ".")))
    return cleaned(name).casefold().translate(_PLAIN)
