"""What passes between the box and its neighbours, as events, requests and commands."""

from stellwerk.model.commands import Command, Declaration
from stellwerk.model.events import Event
from stellwerk.model.requests import Request
from stellwerk.model.stock import Loco, Train
from stellwerk.model.track import Port
from stellwerk.model.units import Seconds
from stellwerk.model.value import value

FIRST_GUEST = 20001  # the address that a neighbour's loco has in this box; above all of DCC


@value
class BorderEvent(Event):
    pass


@value
class Listening(BorderEvent):
    """Neighbours can reach this box, and it can reach them. Never comes on a virtual clock."""


@value
class Asked(BorderEvent):
    """A request on the box's port, which waits for a ``Reply`` with this number."""

    call: int
    fields: tuple[str, ...]


@value
class Answered(BorderEvent):
    """The end of an ``Ask`` or an ``OpenUnit``: the reply, or None and the cause."""

    call: int
    reply: str | None
    cause: str = ""


@value
class UnitTold(BorderEvent):
    """An order to the unit that this box offers for a loco. A refusal in the notes means ``-1``."""

    loco: str
    step: int | None  # None for as fast as it may
    forward: bool = True


@value
class UnitFailed(BorderEvent):
    """A foreign unit has not confirmed an order."""

    unit: str
    cause: str


@value
class BorderRequest(Request):
    border: str


@value
class AskTracks(BorderRequest):
    """Has the view show the neighbour's free tracks."""


@value
class ReleaseBorder(BorderRequest):
    """Gives up the reservation at this border, whichever way its train was to run."""


@value
class CallOn(BorderRequest):
    """Starts a train again that this box stopped before its first sensor."""


@value
class NetCommand(Command):
    """For the network, not for a device."""


@value
class Ask(NetCommand):
    call: int
    address: str
    fields: tuple[str, ...]
    timeout: Seconds


@value
class Reply(NetCommand):
    call: int
    text: str


@value
class OpenUnit(NetCommand):
    """Is answered with the unit's ``HOST:PORT``."""

    call: int
    loco: str


@value
class CloseUnit(NetCommand):
    loco: str


@value
class DriveUnit(NetCommand):
    """What a guest's ``Drive`` becomes once it has passed the guard."""

    unit: str
    address: int  # the one that the guest's loco has in this box
    step: int
    forward: bool
    stepless: bool


@value
class MindUnit(NetCommand):
    """While on, the unit's loco may be running for this box, and is to stop if the box falls silent."""

    unit: str
    on: bool


@value
class DeclareGuest(Declaration):
    """There is now such a loco, or no longer."""

    loco: Loco
    present: bool


@value
class DeclareExit(Declaration):
    """The neighbour has accepted this train, so it need not stop at this end of a border block."""

    train: str
    port: Port | None


@value
class DeclareLeft(Declaration):
    """The train has gone through its exit. Its loco answers to the neighbour until it is declared again."""

    train: str


@value
class DeclareApproach(Declaration):
    """This train is on its way to a border, and may come at any time."""

    train: str


@value
class DeclareArrival(Declaration):
    """For the twin, which has no neighbour to send it the train: it runs onto this border block now."""

    border: str
    train: Train
    loco: Loco
    step: int
    forward: bool
    guessed: bool  # its length and speed are only the box's assumptions
