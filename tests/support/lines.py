"""Single lines in a few words, and trains to run on them."""

import json

from stellwerk.model import traffic_notes
from stellwerk.model.requests import LoadTimetable, SetClock, SwitchAutomatic
from stellwerk.model.timetable import Call, Timetable
from tests.support.lab import Lab

TEN = 10 * 3600.0


def line(plan, trains, *, ring=False, blocks=None, **sections):
    """``plan`` has words like ``A:2`` for a station with tracks A1 and A2, and ``x`` for a block.

    ``trains`` gives each one's block, the end that it faces, its circuit, and perhaps other keys.
    """
    parts, points, links, ends = {}, {}, [], []
    words = plan.split()
    for n, word in enumerate(words):
        name, _, count = word.partition(":")
        tracks = [f"{name}{k + 1}" for k in range(int(count))] if count else [name]
        parts |= {track: {"length": 200} | ({"station": name} if count else {}) for track in tracks}
        ends.append({})
        for end in "ab":
            port = f"{tracks[-1]}.{end}"
            for track in (
                reversed(tracks[:-1]) if ring or (n, end) not in ((0, "a"), (len(words) - 1, "b")) else ()
            ):
                points[switch := f"W{track}{end}"] = {}
                links += [[f"{switch}.straight", f"{track}.{end}"], [f"{switch}.diverging", port]]
                port = f"{switch}.toe"
            ends[-1][end] = port
    links += [[one["b"], other["a"]] for one, other in zip(ends, ends[1:] + ends[:ring], strict=False)]
    for name, keys in (blocks or {}).items():
        parts[name] |= keys
    locos, placed = {}, {}
    for name, (at, facing, circuit, *keys) in trains.items():
        locos[name] = {"address": len(locos) + 1, "max_speed": 80, "steps": 28}
        placed[name] = {"loco": name, "length": 60, "at": at, "facing": facing, "dwell": 5}
        placed[name] |= ({"circuit": circuit.split()} if circuit else {}) | (keys[0] if keys else {})
    sections = {
        "blocks": parts,
        "points": points,
        "links": links,
        "locos": locos,
        "trains": placed,
    } | sections
    return "format: 1\nname: Line\n" + "".join(f"{k}: {json.dumps(v)}\n" for k, v in sections.items() if v)


class Line(Lab):
    def automatic(self, seconds=0):
        self.request(SwitchAutomatic(True))
        self.wait(seconds)
        return self

    def timetable(self, *rows, clock=TEN):
        """Each row is a train, a place, and its arrival and departure in seconds from now."""
        self.request(SetClock(clock))
        self.began = self.now()
        calls = (
            Call(
                train,
                place,
                *(None if t is None else clock + t for t in (arrival, departure)),
                *more,
                row=n + 2,
            )
            for n, (train, place, arrival, departure, *more) in enumerate(rows)
        )
        return self.request(LoadTimetable(Timetable("day.csv", tuple(calls))))

    def calls(self, train, since=0.0):
        return [
            n.element for n in self.told(traffic_notes.CALLS) if n.train == train and n.details["at"] > since
        ]

    def times(self, code, train):
        return [note.details["at"] - self.began for note in self.told(code) if note.train == train]

    def duty(self, train):
        return self.view().traffic.duties[train]

    def waits_for(self, train):
        return self.duty(train).waits_for.message

    def all_get_on(self, seconds, but=()):
        """Every train with a circuit goes all the way round it in that time, and nothing goes wrong."""
        since = self.now()
        self.wait(seconds)
        for name, view in self.view().trains.items():
            if name not in but:
                assert len(self.calls(name, since)) >= len(view.train.circuit), (
                    name,
                    self.duty(name).waits_for,
                )
        assert not (self.accidents or self.objections)
        return True
