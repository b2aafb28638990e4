"""Text for people, in their language. The source is English, and the first argument is always a literal."""

from stellwerk.language.speaking import (
    LANGUAGES,
    dated,
    language,
    later,
    message_of,
    numeral,
    sentence,
    set_language,
    tr,
    trc,
    trn,
)
from stellwerk.language.system import system_language

__all__ = [
    "LANGUAGES",
    "dated",
    "language",
    "later",
    "message_of",
    "numeral",
    "sentence",
    "set_language",
    "system_language",
    "tr",
    "trc",
    "trn",
]
