"""The keys of a layout file that name devices, and connect things to them."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from stellwerk.files.document import Nothing
from stellwerk.files.schema import Entry
from stellwerk.files.text import fold
from stellwerk.files.values import Duration, EachKeyOnce, Flag, Name, Whole, Word, shown, whole_between
from stellwerk.model.aspects import Main
from stellwerk.model.wiring import Gpio, Relays

S88_MODULES = 31
ACCESSORIES = 2048

_POINTS_ON_RELAYS = 10
_LONGEST_PULSE = 0.5  # s
_EXPANDERS = (*range(0x20, 0x28), *range(0x38, 0x40))
_NO_BUS = {"invert", "straight", "aspects"}
_ASPECTS = {main.lower().replace(" ", ""): main for main in Main}


def _topic(text: str) -> str:
    if "+" in text or "#" in text:
        raise ValueError(f"must be one topic, without the wildcards + and #, not {shown(text)}")
    if not text.isprintable() or len(text.encode()) > 65535:
        raise ValueError(f"is no MQTT topic: {shown(text)}")
    return text


def _aspect(value: str) -> Main:
    if (word := fold(value).replace("_", "")) not in _ASPECTS:
        raise ValueError(f"is no main aspect; those are {', '.join(Main)}")
    return _ASPECTS[word]


def _expander(address: int) -> int:
    if address not in _EXPANDERS:
        raise ValueError(f"must be from 0x20 to 0x27 or from 0x38 to 0x3F, not {address} ({address:#04x})")
    return address


def _pulse(seconds: float) -> float:
    if not 0 < seconds <= _LONGEST_PULSE:
        raise ValueError(f"must be more than 0 and at most {_LONGEST_PULSE:g} s, or the coils burn")
    return seconds


def _chains(value: Any) -> Any:
    chains = value if isinstance(value, list) else [value]
    return chains + ["0"] * (3 - len(chains))


Pin = Annotated[int, whole_between(1, 40)]
Relay = Annotated[int, whole_between(1, _POINTS_ON_RELAYS)]
Topic = Annotated[Name, AfterValidator(_topic)]
_NetworkPort = Annotated[int, whole_between(1, 65535)]
_Aspect = Annotated[Main, BeforeValidator(_aspect)]
_Chain = Annotated[int, whole_between(0, S88_MODULES)]
_Expander = Annotated[Whole, AfterValidator(_expander)]


class Connection(Entry):
    """Names exactly one bus."""

    invert: Flag = False

    @property
    def bus(self) -> str:
        return next(iter(self.model_fields_set - _NO_BUS))

    @classmethod
    def _buses(cls) -> list[str]:
        return [name for name in cls.model_fields if name not in _NO_BUS]

    @model_validator(mode="after")
    def _one_bus(self) -> Self:
        if len(self.model_fields_set - _NO_BUS) != 1:
            raise ValueError(f"must name exactly one of {', '.join(self._buses())}")
        return self


class InputEntry(Connection):
    rbus: tuple[Annotated[int, whole_between(1, 20)], Annotated[int, whole_between(1, 8)]] | None = None
    can: tuple[Annotated[int, whole_between(0, 65535)], Annotated[int, whole_between(1, 256)]] | None = None
    s88: tuple[Annotated[int, whole_between(1, S88_MODULES)], Annotated[int, whole_between(1, 16)]] | None = (
        None
    )
    loconet: Annotated[int, whole_between(1, 65536)] | None = None
    dccex: Annotated[int, whole_between(0, 65535)] | None = None
    pin: Pin | None = None
    bcm: Annotated[int, whole_between(0, 27)] | None = None
    mqtt: Topic | None = None


class DriveEntry(Connection):
    dcc: Annotated[int, whole_between(1, ACCESSORIES)] | None = None
    relay: Relay | None = None
    mqtt: Topic | None = None
    straight: Annotated[Literal["l", "r"], Word] | None = None
    aspects: Annotated[dict[_Aspect, Annotated[int, whole_between(0, 255)]], EachKeyOnce] = Field(
        default_factory=dict
    )

    @model_validator(mode="after")
    def _fits_its_bus(self) -> Self:
        if self.straight and not self.mqtt:
            raise ValueError('takes "straight" only with mqtt; swap the sides with "invert: true"')
        if self.aspects and not self.dcc:
            raise ValueError('takes "aspects" only with dcc')
        if self.aspects and Main.HP0 not in self.aspects:
            raise ValueError(f'needs a value for {Main.HP0}, the stop aspect, under "aspects"')
        return self


class Z21Entry(Entry):
    host: Name
    port: _NetworkPort = 21105
    offset: Annotated[int, whole_between(-ACCESSORIES, ACCESSORIES)] = 0


class DccExEntry(Entry):
    port: Name
    swap: Flag = False
    own_numbers: Flag = False


class Hsi88Entry(Entry):
    port: Name
    modules: Annotated[tuple[_Chain, _Chain, _Chain], BeforeValidator(_chains)] | None = None

    @model_validator(mode="after")
    def _within_its_reach(self) -> Self:
        if self.modules and not 0 < sum(self.modules) <= S88_MODULES:
            raise ValueError(f"takes from 1 to {S88_MODULES} modules in all, not {sum(self.modules)}")
        return self


class RelaysEntry(Entry):
    bus: Annotated[int, whole_between(0, 32767)] = Relays().bus
    addresses: tuple[_Expander, _Expander] = Relays().addresses
    pulse: Annotated[Duration, AfterValidator(_pulse)] = Relays().pulse

    @model_validator(mode="after")
    def _two_expanders(self) -> Self:
        if self.addresses[0] == self.addresses[1]:
            raise ValueError(f"needs two different addresses, not {self.addresses[0]:#04x} twice")
        return self


class GpioEntry(Entry):
    chip: Name | None = None
    chatter: Duration = Gpio().chatter


class TopicsEntry(Entry):
    start: Topic | None = None
    stop: Topic | None = None


class MqttEntry(Entry):
    host: Name
    port: _NetworkPort | None = None
    username: Name | None = None
    password_env: Name | None = None
    tls: Flag | None = None
    ca_file: Name | None = None
    topics: TopicsEntry | None = None
    displays: Flag = True
    box_name: Name | None = None

    @classmethod
    def refusal(cls, key: str) -> str | None:
        if key != "password":
            return None
        return (
            "must not stand in a layout, whose text is copied into journals. Put it into an environment "
            'variable, and name that, as in "password_env: MQTT_PASSWORD".'
        )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.password_env and not self.username:
            raise ValueError('needs "username" beside "password_env"')
        if self.box_name and not self.displays:
            raise ValueError('takes no "box_name" with "displays: false"')
        if self.ca_file and self.tls is False:
            raise ValueError('takes "ca_file" only with TLS')
        return self


class HardwareEntry(Entry):
    z21: Z21Entry | None = None
    dccex: DccExEntry | None = None
    hsi88: Hsi88Entry | None = None
    relays: RelaysEntry | None = None
    gpio: GpioEntry | None = None
    mqtt: MqttEntry | None = None

    @model_validator(mode="before")
    @classmethod
    def _named_is_enough(cls, data: Any) -> Any:
        """For the devices that need no setting."""
        if not isinstance(data, dict):
            return data
        return {
            key: {} if isinstance(value, Nothing) and fold(key) in ("relays", "gpio") else value
            for key, value in data.items()
        }
