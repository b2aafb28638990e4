"""Finds the rules that a happening sets off, in a time that does not depend on the other rules."""

from collections.abc import Sequence

from stellwerk.model.rules import Cause, Rule, Value
from stellwerk.rules.happening import Happening


class Index:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self._rules = rules
        self._numbers: dict[tuple[Cause, str, Value, str | None], list[int]] = {}
        for number, rule in enumerate(rules):
            for t in rule.triggers:
                self._numbers.setdefault((t.cause, t.subject, t.value, t.train), []).append(number)

    def rules_for(self, happening: Happening) -> list[Rule]:
        """In the order of the file, each once."""
        cause, subject, values, origin = happening
        numbers = {
            number
            for value in (None, *values)
            for train in (None, origin.train)
            for number in self._numbers.get((cause, subject, value, train), ())
        }
        return [self._rules[number] for number in sorted(numbers)]
