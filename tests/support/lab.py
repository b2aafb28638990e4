"""The box on its twin and a virtual clock, with the words that tests use."""

from pathlib import Path

from stellwerk.box.view import PLAIN, Mode
from stellwerk.files.document import Document
from stellwerk.files.layout import load_layout, read_layout
from stellwerk.model import news
from stellwerk.model.faults import Fault, FaultKind
from stellwerk.model.layout import Layout
from stellwerk.model.records import Kind
from stellwerk.model.requests import Auxiliary, Confirm, Move, Operation, PlaceTrain, RemoveTrain, Resume
from stellwerk.runtime.virtual import VirtualRailway

DATA = Path(__file__).parent.parent / "data"


def layout_of(source):
    """The text of a layout file, a file in tests/data, or a shipped name."""
    if isinstance(source, Layout):
        return source
    if "\n" in source:
        return read_layout(Document(source, "test.yaml"))
    return load_layout(DATA / source if source.endswith(".yaml") else source)


class Lab(VirtualRailway):
    def __init__(self, source, *, wait=True, **options):
        super().__init__(layout_of(source), **{"scramble": True} | options)
        self.notes = []
        self.on_note(self.notes.append)
        self.start()
        if wait:
            self.run_to(lambda: self.box.mode in (Mode.RUNNING, Mode.STOPPED))

    def reachable(self, train):
        """In the layout's order."""
        found = dict(self.reach(train))
        return {block: found[block] for block in self.layout.track.blocks if block in found}

    def wait(self, seconds):
        self.run_until(self.now() + seconds)

    def run_to(self, condition, limit=600, every=0.1):
        end = self.now() + limit
        while not condition():
            assert self.now() < end, f"not within {limit} s; last: {[n.message for n in self.notes[-5:]]}"
            self.wait(every)

    def run(self, limit=1800):
        """Until everything has stood for a while."""
        end, quiet, heard = self.now() + limit, 0, len(self.notes)
        while quiet < 4:
            assert self.now() < end, f"no rest; last: {[n.message for n in self.notes[-5:]]}"
            self.wait(1)
            still = self.twin.standing and not self.box.moving and heard == len(self.notes)
            quiet, heard = quiet + 1 if still else 0, len(self.notes)

    def move(self, train, to, **options):
        return self.request(Move(train, to, **options))

    def fault(self, kind, **subject):
        self.instructor.inject(Fault(FaultKind(kind), **subject))

    def auxiliary(self, operation, target):
        return [*self.request(Auxiliary(operation, target)), *self.request(Confirm("Seen to be safe"))]

    def train(self, name):
        return self.view().trains[name]

    def element(self, name):
        return self.view().elements.get(name, PLAIN)

    def head(self, train):
        """The element under the real train's front."""
        return self.twin.spans(train)[-1].passage.element

    def under(self, train):
        return [span.passage.element for span in self.twin.spans(train)]

    def told(self, code):
        return [note for note in self.notes if note.code is code]

    @property
    def alarms(self):
        return [note.code.name for note in self.notes if note.code.kind is Kind.ALARM]

    @property
    def objections(self):
        return [note.message for note in self.notes if note.code.name.startswith("guard.")]

    @property
    def arrivals(self):
        return [(note.train, note.element) for note in self.told(news.ARRIVED)]

    @property
    def accidents(self):
        return [finding.message for finding in self.twin.findings]

    def recover(self):
        """Mends the railway and follows each alarm's steps as the desk shows them, until none is left."""
        self.instructor.repair()
        for _ in range(20):
            self.wait(2)
            alarms = self.view().alarms
            if not alarms and self.box.mode is Mode.RUNNING:
                for element in sorted(self.box.core.plant.vacancy.suspect):  # as the panel still shows them
                    self.auxiliary(Operation.RESET_SECTION, element)
                return
            if not alarms:
                self.request(Resume())
            for remedy in (remedy for alarm in alarms for remedy in alarm.remedies[:-1]):
                if remedy.place and remedy.place[0] and not remedy.done:
                    self._put_back(*remedy.place)
            for remedy in (remedy for alarm in self.view().alarms for remedy in alarm.remedies):
                if isinstance(remedy.request, Auxiliary):
                    self.auxiliary(remedy.request.operation, remedy.request.target)
            for alarm in alarms:
                if shown := next((a for a in self.view().alarms if a.number == alarm.number), None):
                    self.request(shown.remedies[-1].request)
        raise AssertionError(f"no recovery: {[a.note.message for a in self.view().alarms]}")

    def _put_back(self, name, suggested):
        if (view := self.view().trains.get(name)) is None:
            return
        blocks = [block for block in self.layout.track.blocks.values() if block.stop]
        for block in sorted(blocks, key=lambda block: (block.name != suggested, block.name != view.block)):
            notes = self.request(PlaceTrain(view.train, block.name, block.one_way or "b", name))
            if any(note.code is news.PLACED or note.code.name == "refused.busy" for note in notes):
                return
        self.request(RemoveTrain(name))
