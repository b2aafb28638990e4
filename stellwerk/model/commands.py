"""What the box tells the railway. Every command passes the guard first."""

from stellwerk.model.stock import Placed
from stellwerk.model.track import Lie, Port
from stellwerk.model.units import MetresPerSecond, Seconds
from stellwerk.model.value import value


@value
class Command:
    pass


@value
class Drive(Command):
    address: int
    steps: int  # the DCC mode: 14, 28 or 128
    step: int
    forward: bool
    train: str | None = None  # None for a loco that is in no train, which is only ever stopped
    authority: Port | None = None  # the head must not leave by this port; None with step 0 only
    emergency: bool = False  # with step 0: stop without the decoder's momentum


@value
class SetFunction(Command):
    address: int
    function: int
    on: bool


@value
class SetPoints(Command):
    points: str
    lie: Lie
    forced: bool = False  # the operator has confirmed that they are clear, whatever the detector says


@value
class SetSignal(Command):
    signal: str
    proceed: bool
    aspect: str = ""  # the main aspect, such as "Hp 2", for a signal that can show more than two


@value
class PulseUncoupler(Command):
    uncoupler: str


@value
class SetAccessory(Command):
    accessory: str
    on: bool


@value
class PowerOn(Command):
    """Also ends a stop-all, and the station then resumes the speeds that it has stored."""


@value
class StopAll(Command):
    pass


@value
class Declaration(Command):
    """What no sensor shows, told to the guard and the drivers. It moves nothing."""


@value
class DeclareTrain(Declaration):
    """This train now stands here; any earlier one of its name is gone."""

    placed: Placed
    by_hand: bool = False  # someone lifted it there, as opposed to start-up, coupling or uncoupling
    adrift: bool = False  # it ran unobserved, so its next sensor may come at any time


@value
class WithdrawTrain(Declaration):
    train: str
    by_hand: bool = False


@value
class DeclareClear(Declaration):
    """The operator vouches that this detector's track is free, until it next changes."""

    sensor: str


@value
class DeclareEmpty(Declaration):
    """The operator vouches that nothing but known trains stands on this counted track."""

    elements: tuple[str, ...]


@value
class DeclareSpeeds(Declaration):
    """What a loco is now believed to do, and to have done since its last sensor."""

    address: int
    speeds: tuple[MetresPerSecond, ...]  # at every step
    lag: Seconds  # sensors show it this far behind the integral of its steps


@value
class DeclareLie(Declaration):
    """The operator has looked how these points lie."""

    points: str
    lie: Lie
