"""Boxes on virtual clocks, each on a twin of its own, with the network between them played in memory."""

import socket
from collections import deque

from stellwerk.model import border as net
from stellwerk.model import border_notes
from stellwerk.model.records import Kind
from tests.support.lab import Lab

STEP = 0.05
HANGS = object()  # as a reply
OLD_UNIT = "localhost:36000"


def free_box(besides=None):
    """The number of a box whose port is free just now."""
    while True:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            if (number := probe.getsockname()[1] - 35000) > 9 and number != besides:
                return number


class Box(Lab):
    def __init__(self, world, source, **options):
        self.world, self.units, self.calls = world, {}, {}
        super().__init__(source, **options)
        self.address = f"localhost:{35000 + self.layout.box}"
        self.hear(net.Listening())

    def hear(self, event):
        return self.request(event)

    def said(self, code):
        return [note for note in self.notes if note.code is code]

    @property
    def alarm_codes(self):
        return [note.code for note in self.notes if note.code.kind is Kind.ALARM]

    def place_of(self, train):
        """The elements that it truly stands on."""
        return [span.passage.element for span in self.twin.spans(train)]

    def _carry_out(self, outcome):
        super()._carry_out(outcome)
        self.world.post += ((self, c) for c in outcome.commands if isinstance(c, net.NetCommand))


class World:
    """``servers`` answer at once, by address: each takes the fields and gives the reply, or HANGS."""

    def __init__(self):
        self.post, self.boxes, self.servers, self.heard = deque(), [], {}, []
        self._timers, self._ports, self._calls, self.now = [], 40000, 0, 0.0

    def box(self, source, **options):
        self.boxes.append(box := Box(self, source, **options))
        box.ahead = box.now() - self.now
        return box

    def old_box(self, address="localhost:35002", tracks="East 1;East 2", reserve="7"):
        replies = {"list": tracks, "reserve": reserve}
        self.servers[address] = lambda fields: replies.get(fields[0], "-1")
        return replies

    def old_unit(self, name="V 200"):
        self.servers[OLD_UNIT] = lambda fields: {"name": name, "ma": "0"}.get(fields[0], "-1")

    def requests(self, address, verb):
        return [";".join(fields) for to, fields in self.heard if to == address and fields[0] == verb]

    def ask(self, address, request):
        """As an outsider, waiting for the reply."""
        replies = []
        self._send(address, tuple(request.split(";")), replies.append, 5.0)
        self._deliver()
        self.run_to(lambda: replies)
        return replies[0]

    def wait(self, seconds):
        for _ in range(round(seconds / STEP)):
            self._deliver()
            self.now += STEP
            for box in self.boxes:
                box.run_until(self.now + box.ahead)
            due, self._timers = (
                [t for t in self._timers if t[0] <= self.now],
                [t for t in self._timers if t[0] > self.now],
            )
            for _, ring in due:
                ring(None)
            self._deliver()

    def run_to(self, condition, limit=200):
        end = self.now + limit
        while not condition():
            assert self.now < end, [[note.message for note in box.notes[-6:]] for box in self.boxes]
            self.wait(STEP)

    def _deliver(self):
        while self.post:
            box, command = self.post.popleft()
            match command:
                case net.Ask(call, address, fields, timeout):
                    self._send(
                        address,
                        fields,
                        lambda r, b=box, n=call: b.hear(net.Answered(n, r, "silence")),
                        timeout,
                    )
                case net.Reply(call, text):
                    box.calls.pop(call)(text)
                case net.OpenUnit(call, loco):
                    self._ports += 1
                    box.units[loco] = address = f"localhost:{self._ports}"
                    self.servers[address] = lambda fields, b=box, name=loco: _own_unit(b, name, fields)
                    box.hear(net.Answered(call, address))
                case net.CloseUnit(loco):
                    del self.servers[box.units.pop(loco)]
                case net.DriveUnit(unit, _, step, forward, stepless):
                    way = "2" if forward else "0"
                    fields = (
                        ("ma", "1") if not step else ("ma", way) if stepless else ("step", way, str(step))
                    )
                    self._send(
                        unit, fields, lambda r, b=box, u=unit: r == "0" or b.hear(net.UnitFailed(u, "no")), 1
                    )

    def _send(self, address, fields, then, timeout):
        self.heard.append((address, fields))
        box = next((box for box in self.boxes if box.address == address), None)
        if address in self.servers:
            reply = self.servers[address](fields)
            self._timers.append((self.now + timeout, then)) if reply is HANGS else then(reply)
        elif box:
            self._calls += 1
            box.calls[self._calls] = then
            box.hear(net.Asked(self._calls, fields))
        else:
            then(None)


def _own_unit(box, loco, fields):
    if fields[0] == "name":
        return loco
    step = int(fields[2]) if fields[0] == "step" else 0 if fields[1] == "1" else None
    notes = box.hear(net.UnitTold(loco, step, fields[1] != "0"))
    return "-1" if any(note.code is border_notes.UNIT_REFUSES for note in notes) else "0"
