"""Asks a neighbour to take a train: which tracks are free, and then for one of them."""

from collections.abc import Callable
from functools import partial

from stellwerk.border.departure import Departure, Stage
from stellwerk.border.particulars import step_for, tidy, written
from stellwerk.border.wire import REFUSED, Wire, parts
from stellwerk.devices.labnet.codec import LONGEST_REQUEST, objection
from stellwerk.dispatch.state import Never, Wait
from stellwerk.model import border_notes as notes
from stellwerk.model.border import Answered
from stellwerk.model.notes import Code, Note
from stellwerk.model.units import Seconds

LIST_WITHIN: Seconds = 3.0
_RESERVE_WITHIN: Seconds = 4.0  # the protocol promises 3


def tracks_in(reply: str) -> list[str]:
    """Without those whose name could not be sent back."""
    names = [] if reply.strip() == REFUSED else reply.strip("\r\n\0").split(";")
    return [name for name in names if name and not objection(name)]


class Asking:
    """``ended`` gets None for a yes. After an answer that is missing, the stage is UNANSWERED."""

    def __init__(
        self,
        wire: Wire,
        current: Callable[[Departure], bool],
        ended: Callable[[Departure, Wait | Never | None], None],
    ) -> None:
        self._wire = wire
        self._current = current
        self._ended = ended

    def begin(self, departure: Departure) -> None:
        self._ask(departure, self._listed, "list", timeout=LIST_WITHIN)

    def say(self, departure: Departure, code: Code, **details: object) -> Note:
        neighbour = self._wire.neighbour(departure.border)
        return code(
            departure.train.name, departure.border, neighbour=neighbour, track=departure.track, **details
        )

    def rank(self, border: str) -> bool:
        """Of two neighbours, this is true for one."""
        return (parts(self._wire.source) or ()) > (parts(self._wire.neighbour(border)) or ())

    def _ask(
        self,
        departure: Departure,
        then: Callable[[Departure, Answered], None],
        *fields: str,
        timeout: Seconds = _RESERVE_WITHIN,
    ) -> None:
        address = self._wire.neighbour(departure.border)
        self._wire.ask(address, *fields, timeout=timeout, then=partial(self._heard, departure, then))

    def _heard(
        self, departure: Departure, then: Callable[[Departure, Answered], None], answer: Answered
    ) -> None:
        if self._current(departure):
            then(departure, answer)

    def _listed(self, departure: Departure, answer: Answered) -> None:
        free, loco = tracks_in(answer.reply or ""), departure.particulars.loco
        if answer.reply is None:
            self._ended(departure, Wait(self.say(departure, notes.UNREACHABLE, cause=answer.cause)))
        elif not free:
            self._ended(departure, Wait(self.say(departure, notes.NO_TRACK)))
        elif departure.track and departure.track not in free:
            self._ended(departure, Wait(self.say(departure, notes.NOT_THAT_TRACK, free=", ".join(free[:9]))))
        else:
            departure.track, departure.stage = departure.track or free[0], Stage.ASKING
            if departure.unit:
                self._offer(departure)
            else:
                departure.own_unit = True
                self._wire.open_unit(loco.name, partial(self._heard, departure, self._opened))

    def _opened(self, departure: Departure, answer: Answered) -> None:
        if answer.reply is None:
            self._ended(departure, Never(self.say(departure, notes.NO_UNIT, cause=answer.cause)))
        else:
            departure.unit = answer.reply
            self._offer(departure)

    def _fields(self, departure: Departure) -> tuple[str, ...]:
        return self._wire.source, departure.track, departure.unit, str(len(departure.train.train.vehicles))

    def _offer(self, departure: Departure) -> None:
        particulars = departure.particulars
        departure.step = step_for(particulars.loco, particulars.speed)
        fields = "offer", *self._fields(departure), written(particulars)
        if len(";".join((*fields, "end")).encode()) > LONGEST_REQUEST:
            self._ask(departure, self._reserved, "reserve", *self._fields(departure))
        else:
            self._ask(departure, self._offered, *fields)

    def _offered(self, departure: Departure, answer: Answered) -> None:
        word, _, rest = (answer.reply or "").partition(";")
        why = tidy(rest, 200)
        if answer.reply is None:
            self._unanswered(departure, answer.cause)
        elif word == "yes" and (step := _positive(rest.partition(";")[2])):
            departure.stellwerk = True
            if not departure.particulars.loco.start_stop:
                departure.step = min(step, departure.step)
            self._ended(departure, None)
        elif word == "wait":
            self._ended(departure, Wait(self.say(departure, notes.NOT_NOW, why=why)))
        elif word == "no":
            self._ended(departure, Never(self.say(departure, notes.REFUSED, why=why)))
        else:  # an old box
            self._ask(departure, self._reserved, "reserve", *self._fields(departure))

    def _reserved(self, departure: Departure, answer: Answered) -> None:
        reply = (answer.reply or "").strip()
        if _positive(reply):
            self._ended(departure, None)
        elif reply not in (REFUSED, "0"):
            self._unanswered(departure, answer.cause or f'it replied "{tidy(reply)}"')
        elif departure.crossed:
            self._ended(departure, Wait(self.say(departure, notes.CROSSED)))
        else:
            self._ended(departure, Never(self.say(departure, notes.REFUSED, why="It gives no reason.")))

    def _unanswered(self, departure: Departure, cause: str) -> None:
        departure.stage = Stage.UNANSWERED
        self._ended(departure, Never(self.say(departure, notes.UNANSWERED, cause=cause)))


def _positive(text: str) -> int:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 20 else 0
