"""Failures that reach the user as a sentence and exit status 2, never as a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class UserError(Exception):
    """Bad input or an unreachable device. ``str(error)`` is the whole message."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """`` Did you mean "X"?`` for the nearest choice, or nothing if none is near."""
    folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), folded, n=1)
    return f' Did you mean "{folded[near[0]]}"?' if near else ""
