"""What clicks on the panel mean once a train has been picked: a route for it, or its shunting area."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from time import monotonic

from PySide6.QtCore import Qt

from stellwerk.box.view import Preview
from stellwerk.desk.link import Link
from stellwerk.desk.loop import give_way
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.pacing import Pacing
from stellwerk.desk.panel.scene import Highlight
from stellwerk.desk.panel.tagging import Remark
from stellwerk.desk.panel.track_looks import Glow
from stellwerk.desk.plot.wording import running_time
from stellwerk.desk.words import listed, metres
from stellwerk.language import later, message_of, tr, trn
from stellwerk.model.notes import Note
from stellwerk.model.records import Kind
from stellwerk.model.requests import BeginShunting, Move
from stellwerk.model.traffic_notes import WOULD_JAM

_SLICE = 0.003  # s of searching at a stretch


def _lets_it_stand(note: Note) -> bool:
    """An order that has to wait, or is warned of, is taken all the same."""
    return note.code.kind is not Kind.REFUSAL or note.code is WOULD_JAM or bool(note.details.get("waits"))


class Tool(ABC):
    def __init__(self, link: Link, train: str) -> None:
        self.link = link
        self.train = train
        self.preview: Preview | None = None
        self.searching = False  # for blocks to light; ``search_on`` is to be called

    @property
    def start(self) -> str:
        return self.link.view.trains[self.train].block

    @abstractmethod
    def click(self, element: str, modifiers: Qt.KeyboardModifier) -> bool:
        """Whether that has finished the tool's work. It leaves the desk to catch up."""

    @abstractmethod
    def hover(self, element: str | None) -> None: ...

    @abstractmethod
    def track_changed(self) -> None: ...

    @abstractmethod
    def search_on(self) -> bool:
        """Whether that has changed the highlights."""

    @abstractmethod
    def highlights(self) -> list[Highlight]: ...

    @abstractmethod
    def remarks(self) -> list[Remark]: ...

    @abstractmethod
    def hint(self) -> str: ...


class Routing(Tool):
    """Between the first click and the second."""

    def __init__(self, link: Link, train: str, changed: Callable[[], None]) -> None:
        super().__init__(link, train)
        self.pacing = Pacing(link, changed)
        self.aim: str | None = None  # the block that was last pointed at
        self.shunting = link.view.trains[train].throttle is not None
        if self.shunting:
            self.pacing.pace = self.pacing.pace._replace(style="fastest")
        self.sent = False
        self.via: list[str] = []
        self.avoid: list[str] = []
        self._under: str | None = None
        self._reachable: dict[str, bool] = {}
        self._begin_search(self._reachable)

    def click(self, element: str, modifiers: Qt.KeyboardModifier) -> bool:
        if element not in self.link.layout.track.blocks:
            self.link.told.emit(
                tr("A train cannot be sent to {element}. Click a lit block.", element=element), False
            )
        elif modifiers & Qt.KeyboardModifier.ShiftModifier:
            self.toggle(element, self.via)
        elif modifiers & Qt.KeyboardModifier.ControlModifier:
            self.toggle(element, self.avoid)
        elif self._is_destination(element):
            self.sent = all(map(_lets_it_stand, self.link.railway.request(self._move(element))))
            return self.sent
        else:
            return True
        return False

    @property
    def nearest_free(self) -> str | None:
        return next((b for b, free in self._reachable.items() if free and b != self.start), None)

    def hands_over(self, element: str | None) -> bool:
        """Whether a move there leaves for a neighbour, so that one of its tracks has to be chosen."""
        return element in self.link.layout.borders and not self.shunting

    def hand_over(self, border: str, track: str) -> None:
        self.link.ask(replace(self._move(border), track=track))

    def toggle(self, block: str, marked: list[str]) -> None:
        """Puts the block into ``via`` or ``avoid``, or takes it out. It is never in both."""
        was_in = block in marked
        for blocks in (self.via, self.avoid):
            if block in blocks:
                blocks.remove(block)
        if not was_in:
            marked.append(block)
        self.hover(None)

    def hover(self, element: str | None) -> None:
        self._under = element if element and self._is_destination(element) else None
        self.preview = None
        if self._under:
            fastest = replace(self._move(self._under), style="fastest", running_time=None)
            self.aim, self.preview = self._under, self.link.railway.preview(fastest)
            self.pacing.follow(self.preview.curve)

    def track_changed(self) -> None:
        self._begin_search({})
        self.hover(self._under)

    def search_on(self) -> bool:
        deadline = monotonic() + _SLICE
        for block, free in self._search:
            self._found[block] = free
            give_way()
            if monotonic() > deadline:
                return self._found is self._reachable
        self._reachable, self.searching = self._found, False
        return True

    def highlights(self) -> list[Highlight]:
        start = self.start
        lit = ((block, free) for block, free in reversed(self._reachable.items()) if block != start)
        found: list[Highlight] = [(block, Glow.FREE if free else Glow.LATER) for block, free in lit]
        found.append((start, Glow.START))
        return found + [(passage, Glow.WAY) for passage in (self.preview.passages if self.preview else ())]

    def remarks(self) -> list[Remark]:
        found = [(block, tr("via {n}", n=n), Style.MARK) for n, block in enumerate(self.via, 1)]
        found += [(block, tr("✕ avoid"), Style.MARK) for block in self.avoid]
        if self.preview and self._under:
            found += [
                (block, tr("⇄ reverses"), Style.MARK) for block in dict.fromkeys(self.preview.reversals)
            ]
            if obstacle := self.preview.obstacle:
                style = Style.WAITING if self.preview.curve else Style.REFUSAL
                found.append((obstacle.element or self._under, message_of(obstacle), style))
            if warning := self.preview.warning:
                found.insert(0, (self._under, message_of(warning), Style.WAITING))
        return found

    def hint(self) -> str:
        preview = self.preview
        if preview is None:
            text = later(
                "Now click a lit block to send {train} there. "
                "Shift-click a block to go via it, Ctrl-click to avoid it. Esc drops the selection."
            )
            return tr(text, train=self.train)
        if (curve := self.pacing.curve) is None:
            return tr(
                "{train} cannot go to {block}. Click a lit block, or press Esc.",
                train=self.train,
                block=self._under,
            )
        facts = [metres(curve.distance), f"{running_time(curve)} min"]
        if preview.reversals:
            facts.append(trn("{n} reversal", "{n} reversals", len(preview.reversals)))
        said = [tr("Careful: {warning}", warning=message_of(preview.warning))] if preview.warning else []
        if self.hands_over(self._under):
            said.append(tr("Click to choose the neighbour's track for {train}.", train=self.train))
        else:
            duty = self.link.view.traffic.duties.get(self.train)
            text = (
                later("Click to set the way of {train} to {block}: {facts}.")
                if duty and duty.by_hand
                else later("Click to send {train} to {block}: {facts}.")
            )
            said.append(tr(text, train=self.train, block=self._under, facts=listed(facts)))
            if behind := round(self.pacing.late):
                said.append(tr("The time cannot be met: it will be {n} s late.", n=behind))
        if preview.obstacle:
            said.append(tr("It will wait until the way is free."))
        return " ".join(said)

    def _begin_search(self, into: dict[str, bool]) -> None:
        self._search = iter(self.link.railway.reach(self.train))
        self._found, self.searching = into, True
        self.search_on()

    def _is_destination(self, element: str) -> bool:
        """The train's own block is one only for a round trip, after the orders it has, or as a border."""
        again = bool(self.via or (self.link.view.trains[self.train].orders and not self._sent_to(element)))
        leaves = self.hands_over(element)
        return element in self.link.layout.track.blocks and (element != self.start or again or leaves)

    def _sent_to(self, block: str) -> bool:
        orders = self.link.view.trains[self.train].orders
        return bool(orders) and isinstance(last := orders[-1].order, Move) and last.to == block

    def _move(self, to: str) -> Move:
        via = tuple(block for block in self.via if block != to)
        style, time, _ = self.pacing.pace
        usual = self.shunting or style == self.link.layout.settings.style
        return Move(self.train, to, via, tuple(self.avoid), time, None if usual else style)


class AreaPicking(Tool):
    """Gathers the blocks of a shunting area. The box adds the points between them."""

    def __init__(self, link: Link, train: str) -> None:
        super().__init__(link, train)
        self.blocks: list[str] = []

    def lock(self) -> bool:
        return self.link.ask(BeginShunting(self.train, tuple(self.blocks)))

    def click(self, element: str, modifiers: Qt.KeyboardModifier) -> bool:
        if element in self.blocks:
            self.blocks.remove(element)
        elif element != self.start and element in self.link.layout.track.blocks:
            self.blocks.append(element)
        return False

    def hover(self, element: str | None) -> None:
        """An area has no preview."""

    def track_changed(self) -> None:
        """Whether the area is free is for the box to say, when it is asked to lock it."""

    def search_on(self) -> bool:
        return False

    def highlights(self) -> list[Highlight]:
        return [(block, Glow.AREA) for block in dict.fromkeys((self.start, *self.blocks))]

    def remarks(self) -> list[Remark]:
        return []

    def hint(self) -> str:
        return tr(
            "Click the blocks in which {train} is to shunt, then press Lock area, or Esc.", train=self.train
        )
