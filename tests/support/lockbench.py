"""The interlocking alone, with detectors that answer at once."""

from stellwerk.interlocking.interlocking import Interlocking
from stellwerk.model.layout import Layout
from stellwerk.model.notes import Note
from stellwerk.twin import wire_for_twin
from tests.support.plans import layout_of, walk


class LockBench(Interlocking):
    """Trains are given as ``NAME="Block.end"``. Without sensors, each element has a detector of its name."""

    def __init__(self, plan, **trains):
        super().__init__(plan if isinstance(plan, Layout) else wire_for_twin(layout_of(plan)))
        self.vacancy.unread.clear()
        self.vacancy.go_live(0.0)
        for name, at in trains.items():
            body = walk(self.layout.track, at)
            self.place(name, body)
            self.show(body[0].element)

    def show(self, element, occupied=True):
        if sensor := self.layout.detector.get(element):
            self.vacancy.read(0.0, sensor, occupied)
            self.vacancy.settle(self.layout.settings.hold_time, sensor)

    def clamp(self, points, lie):
        self.locks.lies[points] = lie
        self.locks.clamped.add(points)

    def stage(self, train, way):
        return walk(self.layout.track, str(self.locks.holds[train].path[-1].exit), way)[1:]

    def lock(self, train, way):
        """None, or the refusal's code, element and other train."""
        proposal = self.propose(train, self.stage(train, way))
        if isinstance(proposal, Note):
            assert proposal.element in proposal.message
            return proposal.code, proposal.element, proposal.details.get("other")
        self.locks.put(train, proposal[0])
        return None

    def set(self, train, way):
        assert self.lock(train, way) is None
        self.locks.lies.update(self.to_throw(train))
        assert self.clear(train)

    def drive(self, train, way, *, release=True):
        self.set(train, way)
        hold = self.locks.holds[train]
        for passage in hold.ahead:
            self.show(passage.element)
        self.enter(train, len(hold.path) - 1)
        while release and self.locks.holds[train].head:
            self.leave(train)

    def leave(self, train):
        self.show(self.locks.holds[train].path[0].element, False)
        assert self.release_rear(train)
