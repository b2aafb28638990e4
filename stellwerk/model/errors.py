"""Failures that reach the user as a sentence and exit status 2, never as a traceback."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable
from functools import cached_property

_FEW = 30  # choices that are all compared
_NEIGHBOURS = 3
_LETTERS = 100  # the commonest, which are tried in each place of a word
_LONGEST = 100  # comparing takes the square of the length


class UserError(Exception):
    """Bad input or an unreachable device. ``str(error)`` is the whole message."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """`` Did you mean "X"?`` for the nearest choice, or nothing if none is near."""
    return Speller(choices).hint(word)


class Speller:
    """For many words against the same choices. The time for a word hardly grows with their number."""

    def __init__(self, choices: Iterable[str]) -> None:
        self._choices = {choice[:_LONGEST].casefold(): choice for choice in choices}
        self._hints: dict[str, str] = {}

    def hint(self, word: str) -> str:
        """As ``did_you_mean``."""
        if word not in self._hints:
            near = self.nearest(word)
            self._hints[word] = "" if near is None else f' Did you mean "{near}"?'
        return self._hints[word]

    def nearest(self, word: str, likeness: float = 0.6) -> str | None:
        from difflib import SequenceMatcher

        word = word[:_LONGEST].casefold()
        swaps = (word[:n] + word[n + 1] + word[n] + word[n + 2 :] for n in range(len(word) - 1))
        if same := next((each for each in (word, *swaps) if each in self._choices), None):
            return self._choices[same]
        few = self._choices if len(self._choices) <= _FEW else self._one_slip(word) or self._around(word)
        matcher, rated = SequenceMatcher(b=word), []
        for choice in few:
            matcher.set_seq1(choice)
            if matcher.quick_ratio() >= likeness and (ratio := matcher.ratio()) >= likeness:
                rated.append((ratio, choice[:1] == word[:1], choice))  # few slip on the first letter
        return self._choices[max(rated)[2]] if rated else None

    def _one_slip(self, word: str) -> list[str]:
        """The choices with one letter less, or else with one more or another."""
        cuts = [(word[:n], word[n:]) for n in range(len(word) + 1)]
        found = self._choices.keys() & {head + tail[1:] for head, tail in cuts}
        if not found:
            cuts += [(head, tail[1:]) for head, tail in cuts]
            found = self._choices.keys() & [h + letter + t for h, t in cuts for letter in self._letters]
        return sorted(found)[:_FEW]

    def _around(self, word: str) -> set[str]:
        """The choices that begin or end most like it."""
        found: set[str] = set()
        for step, ordered in self._orders.items():
            at = bisect(ordered, word[::step])
            found.update(each[::step] for each in ordered[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS])
        return found

    @cached_property
    def _letters(self) -> list[str]:
        return [letter for letter, _ in Counter("".join(self._choices)).most_common(_LETTERS)]

    @cached_property
    def _orders(self) -> dict[int, list[str]]:
        return {step: sorted(choice[::step] for choice in self._choices) for step in (1, -1)}
