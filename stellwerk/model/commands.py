"""What the box tells the railway. Every command passes the guard first."""

from dataclasses import dataclass

from stellwerk.model.stock import Placed
from stellwerk.model.track import Lie, Port
from stellwerk.model.units import MetresPerSecond, Seconds


@dataclass(frozen=True, slots=True)
class Command:
    pass


@dataclass(frozen=True, slots=True)
class Drive(Command):
    address: int
    steps: int  # the DCC mode: 14, 28 or 128
    step: int
    forward: bool
    train: str | None = None  # None for a loco that is in no train, which is only ever stopped
    authority: Port | None = None  # the head must not leave by this port; None with step 0 only
    emergency: bool = False  # with step 0: stop without the decoder's momentum


@dataclass(frozen=True, slots=True)
class SetFunction(Command):
    address: int
    function: int
    on: bool


@dataclass(frozen=True, slots=True)
class SetPoints(Command):
    points: str
    lie: Lie
    forced: bool = False  # the operator has confirmed that they are clear, whatever the detector says


@dataclass(frozen=True, slots=True)
class SetSignal(Command):
    signal: str
    proceed: bool
    aspect: str = ""  # the main aspect, such as "Hp 2", for a signal that can show more than two


@dataclass(frozen=True, slots=True)
class PulseUncoupler(Command):
    uncoupler: str


@dataclass(frozen=True, slots=True)
class SetAccessory(Command):
    accessory: str
    on: bool


@dataclass(frozen=True, slots=True)
class PowerOn(Command):
    """Also ends a stop-all, and the station then resumes the speeds that it has stored."""


@dataclass(frozen=True, slots=True)
class StopAll(Command):
    pass


@dataclass(frozen=True, slots=True)
class Declaration(Command):
    """What no sensor shows, told to the guard and the drivers. It moves nothing."""


@dataclass(frozen=True, slots=True)
class DeclareTrain(Declaration):
    """This train now stands here; any earlier one of its name is gone."""

    placed: Placed
    by_hand: bool = False  # someone lifted it there, as opposed to start-up, coupling or uncoupling
    adrift: bool = False  # it ran unobserved, so its next sensor may come at any time


@dataclass(frozen=True, slots=True)
class WithdrawTrain(Declaration):
    train: str
    by_hand: bool = False


@dataclass(frozen=True, slots=True)
class DeclareClear(Declaration):
    """The operator vouches that this detector's track is free, until it next changes."""

    sensor: str


@dataclass(frozen=True, slots=True)
class DeclareEmpty(Declaration):
    """The operator vouches that nothing but known trains stands on this counted track."""

    elements: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class DeclareSpeeds(Declaration):
    """What a loco is now believed to do, and to have done since its last sensor."""

    address: int
    speeds: tuple[MetresPerSecond, ...]  # at every step
    lag: Seconds  # sensors show it this far behind the integral of its steps


@dataclass(frozen=True, slots=True)
class DeclareLie(Declaration):
    """The operator has looked how these points lie."""

    points: str
    lie: Lie
