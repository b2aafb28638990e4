"""What passes between the box and its neighbours, as events, requests and commands."""

from dataclasses import dataclass

from stellwerk.model.commands import Command, Declaration
from stellwerk.model.events import Event
from stellwerk.model.requests import Request
from stellwerk.model.stock import Loco, Train
from stellwerk.model.track import Port
from stellwerk.model.units import Seconds

FIRST_GUEST = 20001  # the address that a neighbour's loco has in this box; above all of DCC


@dataclass(frozen=True, slots=True)
class BorderEvent(Event):
    pass


@dataclass(frozen=True, slots=True)
class Listening(BorderEvent):
    """Neighbours can reach this box, and it can reach them. Never comes on a virtual clock."""


@dataclass(frozen=True, slots=True)
class Asked(BorderEvent):
    """A request on the box's port, which waits for a ``Reply`` with this number."""

    call: int
    fields: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Answered(BorderEvent):
    """The end of an ``Ask`` or an ``OpenUnit``: the reply, or None and the cause."""

    call: int
    reply: str | None
    cause: str = ""


@dataclass(frozen=True, slots=True)
class UnitTold(BorderEvent):
    """An order to the unit that this box offers for a loco. A refusal in the notes means ``-1``."""

    loco: str
    step: int | None  # None for as fast as it may
    forward: bool = True


@dataclass(frozen=True, slots=True)
class UnitFailed(BorderEvent):
    """A foreign unit has not confirmed an order."""

    unit: str
    cause: str


@dataclass(frozen=True, slots=True)
class BorderRequest(Request):
    border: str


@dataclass(frozen=True, slots=True)
class AskTracks(BorderRequest):
    """Has the view show the neighbour's free tracks."""


@dataclass(frozen=True, slots=True)
class ReleaseBorder(BorderRequest):
    """Gives up the reservation at this border, whichever way its train was to run."""


@dataclass(frozen=True, slots=True)
class CallOn(BorderRequest):
    """Starts a train again that this box stopped before its first sensor."""


@dataclass(frozen=True, slots=True)
class NetCommand(Command):
    """For the network, not for a device."""


@dataclass(frozen=True, slots=True)
class Ask(NetCommand):
    call: int
    address: str
    fields: tuple[str, ...]
    timeout: Seconds


@dataclass(frozen=True, slots=True)
class Reply(NetCommand):
    call: int
    text: str


@dataclass(frozen=True, slots=True)
class OpenUnit(NetCommand):
    """Is answered with the unit's ``HOST:PORT``."""

    call: int
    loco: str


@dataclass(frozen=True, slots=True)
class CloseUnit(NetCommand):
    loco: str


@dataclass(frozen=True, slots=True)
class DriveUnit(NetCommand):
    """What a guest's ``Drive`` becomes once it has passed the guard."""

    unit: str
    address: int  # the one that the guest's loco has in this box
    step: int
    forward: bool
    stepless: bool


@dataclass(frozen=True, slots=True)
class MindUnit(NetCommand):
    """While on, the unit's loco may be running for this box, and is to stop if the box falls silent."""

    unit: str
    on: bool


@dataclass(frozen=True, slots=True)
class DeclareGuest(Declaration):
    """There is now such a loco, or no longer."""

    loco: Loco
    present: bool


@dataclass(frozen=True, slots=True)
class DeclareExit(Declaration):
    """The neighbour has accepted this train, so it need not stop at this end of a border block."""

    train: str
    port: Port | None


@dataclass(frozen=True, slots=True)
class DeclareLeft(Declaration):
    """The train has gone through its exit. Its loco answers to the neighbour until it is declared again."""

    train: str


@dataclass(frozen=True, slots=True)
class DeclareApproach(Declaration):
    """This train is on its way to a border, and may come at any time."""

    train: str


@dataclass(frozen=True, slots=True)
class DeclareArrival(Declaration):
    """For the twin, which has no neighbour to send it the train: it runs onto this border block now."""

    border: str
    train: Train
    loco: Loco
    step: int
    forward: bool
    guessed: bool  # its length and speed are only the box's assumptions
