"""How sensors and drives are connected to devices."""

from dataclasses import dataclass
from typing import Literal

InputBus = Literal["rbus", "can", "s88", "loconet", "dccex", "pin", "bcm", "mqtt"]
OutputBus = Literal["dcc", "relay", "mqtt"]


@dataclass(frozen=True, slots=True)
class Input:
    """``address`` is (module, contact) for rbus, can and s88, a topic for mqtt, and otherwise a number."""

    bus: InputBus
    address: tuple[int, int] | int | str
    invert: bool = False


@dataclass(frozen=True, slots=True)
class Output:
    """For dcc, ``address`` is the number on a Roco handset, and P=1 is straight unless inverted."""

    bus: OutputBus
    address: int | str
    invert: bool = False
    straight: str | None = None  # the mqtt payload that sets the points straight


@dataclass(frozen=True, slots=True)
class Endpoint:
    host: str
    port: int

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"
