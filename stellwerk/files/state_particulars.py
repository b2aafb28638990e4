"""A train's particulars in the state file, and which hold once the layout file has been edited."""

from dataclasses import asdict, replace
from typing import Annotated, Any, Literal

from pydantic import Field

from stellwerk.files.schema import Entry
from stellwerk.files.state_wagons import StoredWagons
from stellwerk.files.values import Count, Duration, Length, Name, Names, Whole, Word
from stellwerk.model.stock import Train

DIGITS = 5
_ON_TRUST = ("kind", "priority", "circuit", "dwell", "wagons")


class Particulars(Entry):
    vehicles: Annotated[list[Length], Field(min_length=1)]
    loco: Name | None = None
    loco_index: Whole = 0
    kind: Annotated[Literal["goods", "passenger"], Word] = "goods"
    priority: Whole = 0
    axles: Count | None = None
    circuit: Names = ()
    dwell: Duration | None = None
    wagons: StoredWagons | None = None

    def train(self, name: str) -> Train:
        plain = self.loco, self.loco_index, self.kind, self.priority, self.axles, self.circuit, self.dwell
        return Train(name, tuple(self.vehicles), *plain, self.wagons.wagons() if self.wagons else None)


def particulars(train: Train) -> dict[str, Any]:
    content = {
        "loco": train.loco,
        "vehicles": _lengths(train),
        "loco_index": train.loco_index,
        "kind": train.kind,
        "priority": train.priority,
        "axles": train.axles,
        "circuit": list(train.circuit),
        "wagons": train.wagons and asdict(train.wagons),
    }
    dwell = {} if train.dwell is None else {"dwell": train.dwell}
    return {key: value for key, value in content.items() if value} | dwell


def with_edits(stored: Train, then: Particulars | None, now: Train) -> tuple[Train, str | None]:
    """The stored train with what the layout file has changed since ``then``, and what it could not take.

    Only the operator knows whether the real train has got another loco or other vehicles, and where it ends.
    """
    before = particulars(then.train(now.name)) if then else None
    kept, given = particulars(stored), particulars(now)
    edited = {
        key
        for key in (*_ON_TRUST, "axles", "loco", "vehicles")
        if given.get(key) != kept.get(key) and (before is None or given.get(key) != before.get(key))
    }
    taken = edited.intersection(_ON_TRUST)
    differences = []
    if "loco" in edited:
        differences.append(f"{_loco(now)} instead of {_loco(stored)}")
    if "vehicles" in edited:
        differences.append(f"{_rake(now)} instead of {_rake(stored)}")
    if "axles" in edited and len(now.vehicles) == len(stored.vehicles):
        taken.add("axles")
    elif "axles" in edited:
        differences.append(f"{now.count('axles')} axles for {_rake(now)}")
    train = replace(stored, **{key: getattr(now, key) for key in taken})
    if not differences:
        return train, None
    return (
        train,
        f"the layout file now gives it {' and '.join(differences)}, which holds only if you place it so",
    )


def _lengths(train: Train) -> list[float]:
    return [round(length, DIGITS) for length in train.vehicles]


def _loco(train: Train) -> str:
    return f"loco {train.loco}" if train.loco else "no loco"


def _rake(train: Train) -> str:
    return f"{' + '.join(f'{length:.4g}' for length in train.vehicles)} m"
