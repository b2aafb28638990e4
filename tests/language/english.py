"""Tells English from German, by the words that only the English side of the catalogues has."""

import re
from functools import cache

from stellwerk.language.catalogue import read_catalogue
from tests.language.source_text import shape

# Quotations, codes such as route.locked, and options hold names and keys.
_VERBATIM = re.compile(r"„[^“]*“|\w+(\.\w+)+|--[\w-]+|\w+( > \w+)+")


def _words(text):
    return set(re.findall(r"[^\W\d_]{2,}", _VERBATIM.sub(" ", text.replace("&", "")).lower()))


@cache
def _english_only():
    entries = [entry for part in ("desk", "core") for entry in read_catalogue("de", part).items()]
    english = set().union(*(_words(shape(text)) for (_, text), _ in entries))
    return english - set().union(*(_words(shape(german)) for _, german in entries))


def english_in(text, names=()):
    return sorted(_words(text) & _english_only() - _words(" ".join(names)))
