"""Tells English from German, by the words that only the English side of the catalogues has."""

import re
from functools import cache

from stellwerk.language.catalogue import read_catalogue
from tests.language.missing import NOT_YET, sources, untranslated_on_the_desk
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


@cache
def _known_gaps():
    templates = {shape(text.english).replace("&", "") for text in untranslated_on_the_desk(sources())}
    templates |= {"{} vehicle"} if "desk/panel/" in NOT_YET else set()  # put together from single words
    return re.compile("|".join(".*".join(map(re.escape, each.split("{}"))) for each in templates) or "(?!)")


def is_known_gap(text):
    """Whether it has words from a file on the list of those that are not yet translated."""
    return bool(_known_gaps().search(text))
