"""Locks that rules take and free. Each has one holder, and goes to those who wait in the order they came."""

from collections import deque
from collections.abc import Iterable

from stellwerk.dispatch.plant import Plant
from stellwerk.model import rule_notes
from stellwerk.rules.happening import Firing


class NamedLocks:
    def __init__(self, plant: Plant, names: Iterable[str]) -> None:
        self._plant = plant
        self.holders: dict[str, Firing] = {}
        self.waiting: dict[str, deque[Firing]] = {name: deque() for name in names}

    def take(self, lock: str, firing: Firing) -> bool:
        """False if the rest of the firing has to wait. A train that holds the lock has no need to."""
        holder, train = self.holders.get(lock), firing.origin.train
        if holder is None:
            self._give(lock, firing)
            return True
        if train and holder.origin.train == train:
            return True
        if not any(other.rule is firing.rule and other.origin.train == train for other in self.waiting[lock]):
            self.waiting[lock].append(firing)
            self._plant.tell(
                rule_notes.LOCK_AWAITED(train, lock=lock, waiter=firing.party, holder=holder.party)
            )
            self._report_jam(lock)
        return False

    def free(self, lock: str, train: str | None) -> list[Firing]:
        """One train cannot free another's. Gives the firings that may now go on."""
        holder = self.holders.get(lock)
        if holder is None or (train and holder.origin.train not in (None, train)):
            return []
        del self.holders[lock]
        self._plant.tell(rule_notes.LOCK_FREED(holder.origin.train, lock=lock, holder=holder.party))
        if not (queue := self.waiting[lock]):
            return []
        first = queue.popleft()
        self._give(lock, first)
        train = first.origin.train
        same = [firing for firing in queue if train and firing.origin.train == train]
        for firing in same:
            queue.remove(firing)
        self._report_jam(lock)
        return [first, *same]

    def forget(self, train: str) -> list[Firing]:
        """It has been taken off the layout."""
        for lock, queue in self.waiting.items():
            self.waiting[lock] = deque(firing for firing in queue if firing.origin.train != train)
        held = [lock for lock, holder in self.holders.items() if holder.origin.train == train]
        return [firing for lock in held for firing in self.free(lock, train)]

    def _give(self, lock: str, firing: Firing) -> None:
        self.holders[lock] = firing
        self._plant.tell(rule_notes.LOCK_TAKEN(firing.origin.train, lock=lock, holder=firing.party))

    def _report_jam(self, lock: str) -> None:
        """Looks for a ring of holders, each waiting for the next one's lock, that runs through this lock."""
        ways, seen = [[lock]], {lock}
        for way in ways:  # grows
            party = self.holders[way[-1]].party
            for wanted, holder in self.holders.items():
                if holder.party == party or all(firing.party != party for firing in self.waiting[wanted]):
                    continue
                if wanted == lock:
                    holders = " and ".join(sorted({self.holders[name].party for name in way}))
                    locks = ", ".join(f'"{name}"' for name in sorted(way))
                    self._plant.alarm(rule_notes.LOCKS_JAMMED(holders=holders, locks=locks))
                    return
                if wanted not in seen:
                    seen.add(wanted)
                    ways.append([*way, wanted])
