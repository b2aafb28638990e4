"""What the box has to say: a stable code, and a sentence built from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from stellwerk.model.records import Kind
from stellwerk.model.value import value


@value
class Code:
    name: str  # never changes once released
    kind: Kind
    template: str

    def __call__(self, train: str | None = None, element: str | None = None, **details: Any) -> Note:
        return Note(self, train, element, details)


@value
class Note:
    """A piece of news, a refusal or an alarm. ``element`` is where the desk shows it."""

    code: Code
    train: str | None = None
    element: str | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    def with_details(self, **more: Any) -> Note:
        return Note(self.code, self.train, self.element, {**self.details, **more})

    @property
    def message(self) -> str:
        return self.code.template.format(train=self.train, element=self.element, **self.details)
