"""Pictures of a run, as JSON: now and then a whole one, and between those only what has changed.

In a patch, a key has an object to patch its value in turn, ``[value]`` to set it, ``["+", items]`` to add to
the end of its list, or null to remove it.
"""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from stellwerk.journal.store import FrameRow
from stellwerk.model.units import Seconds

Frame = Mapping[str, Any]

_DEEPEST = 200  # patches after a whole frame
_MISSING = object()


def _fields(item: Any) -> dict[str, Any]:
    return {name: getattr(item, name) for name in item.__dataclass_fields__}


_encode = json.JSONEncoder(separators=(",", ":"), default=_fields, check_circular=False).encode


def patch_of(old: Frame, new: Frame) -> dict[str, Any]:
    patch: dict[str, Any] = {key: None for key in old if key not in new}
    for key, value in new.items():
        before = old.get(key, _MISSING)
        if value is before or value == before:
            continue
        if isinstance(value, dict) and isinstance(before, dict):
            patch[key] = patch_of(before, value)
        elif isinstance(value, tuple | list) and isinstance(before, tuple | list):
            patch[key] = ["+", value[len(before) :]] if value[: len(before)] == before else [value]
        else:
            patch[key] = [value]
    return patch


def patched(old: Frame, patch: Frame) -> Frame:
    """What has not changed is shared with ``old``, which stays as it is."""
    new = dict(old)
    for key, change in patch.items():
        if change is None:
            del new[key]
        elif isinstance(change, dict):
            new[key] = patched(old[key], change)
        else:
            new[key] = change[0] if len(change) == 1 else old[key] + change[1]
    return new


def _text(value: Any, levels: int) -> str:
    """In pieces, because no other thread runs while one is encoded."""
    if not (levels and isinstance(value, dict)):
        return _encode(value)
    return "{" + ",".join(f"{_encode(key)}:{_text(part, levels - 1)}" for key, part in value.items()) + "}"


class Cutter:
    """Turns one frame after another into rows."""

    def __init__(self) -> None:
        self._last: Frame = {}
        self._depth = _DEEPEST

    def cut(self, time: Seconds, frame: Frame) -> FrameRow:
        last, self._last = self._last, frame
        self._depth = (self._depth + 1) % (_DEEPEST + 1)
        return time, self._depth, _text(patch_of(last, frame), 1) if self._depth else _text(frame, 2)


class Frames:
    """The stored frames of a run. Damage shows as ValueError, TypeError or LookupError."""

    def __init__(self, database: sqlite3.Connection, run: int) -> None:
        self._database, self._run = database, run
        self._known: dict[int, Frame] = {}  # the last few that were asked for

    def at(self, time: Seconds) -> tuple[Seconds, Frame] | None:
        """The last one up to that time."""
        return self._find("AND time <= ? ORDER BY time DESC, id DESC", time)

    def after(self, time: Seconds) -> tuple[Seconds, Frame] | None:
        return self._find("AND time > ? ORDER BY time, id", time)

    def next_time(self, time: Seconds) -> Seconds | None:
        """Of the first one at or after that time."""
        query = "SELECT min(time) FROM frames WHERE run = ? AND time >= ?"
        found = self._database.execute(query, (self._run, time)).fetchone()[0]
        return None if found is None else float(found)

    def _find(self, which: str, time: Seconds) -> tuple[Seconds, Frame] | None:
        query = f"SELECT id, time, depth FROM frames WHERE run = ? {which} LIMIT 1"
        if (row := self._database.execute(query, (self._run, time)).fetchone()) is None:
            return None
        number, taken, depth = row
        frame = self._known.get(number) or self._assemble(number, depth)
        self._known.pop(number, None)
        self._known = dict(list(self._known.items())[-2:]) | {number: frame}
        return float(taken), frame

    def _assemble(self, number: int, depth: int) -> Frame:
        """From the nearest frame before it that is whole or known."""
        query = "SELECT id, depth, data FROM frames WHERE +run = ? AND id <= ? ORDER BY id DESC"
        rows, patches = self._database.execute(query, (self._run, number)), list[str]()
        try:
            for earlier, its_depth, data in rows:
                if its_depth != depth - len(patches):
                    break
                if earlier in self._known or its_depth == 0:
                    frame: Frame = self._known.get(earlier) or dict(json.loads(data))
                    for patch in reversed(patches):
                        frame = patched(frame, dict(json.loads(patch)))
                    return frame
                patches.append(data)
        finally:
            rows.close()
        raise KeyError("a frame is missing")
