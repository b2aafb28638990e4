"""Collects what an import guessed or left out."""

from stellwerk.files.quoting import quoted

_MOST_NAMES = 40


class _Sentences:
    """A sentence is said once, with all the names that it was given in place of its ``{}``."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def __call__(self, sentence: str, *names: str) -> None:
        self._names.setdefault(sentence, {}).update(dict.fromkeys(names))

    def finished(self) -> list[str]:
        return [s.replace("{}", _listed(list(names))) if names else s for s, names in self._names.items()]


class Remarks:
    def __init__(self) -> None:
        self.filled_in = _Sentences()
        self.measure = _Sentences()
        self.note = _Sentences()


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(map(quoted, names[:_MOST_NAMES])) + more


class Names:
    """Gives out the names of one section of the layout, each once."""

    def __init__(self, remarks: Remarks) -> None:
        self._remarks = remarks
        self._taken = {"", "<<"}  # the second is YAML's own
        self._counts: dict[str, int] = {}

    def own(self, name: str) -> str:
        """The name itself if it is free, or else nothing."""
        free = name not in self._taken
        self._taken.add(name)
        return name if free else ""

    def numbered(self, stem: str, first: int = 1) -> str:
        while True:
            self._counts[stem] = number = self._counts.get(stem, first - 1) + 1
            if name := self.own(f"{stem}{number}"):
                return name

    def instead_of(self, wanted: str, kind: str) -> str:
        name = self.numbered(f"{wanted}/", 2) if wanted else self.numbered(kind)
        self._remarks.note("These got a new name, as their id is missing or not their own: {}.", name)
        return name
