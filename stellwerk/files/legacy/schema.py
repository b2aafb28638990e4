"""The keys of the legacy files."""

from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from stellwerk.files.layout_schema import Address, Box, Function, host_and_port
from stellwerk.files.schema import Entry
from stellwerk.files.values import Flag, Name, OneOrMany, whole_between
from stellwerk.files.wiring_schema import Pin, Relay

STATION_TRACK, LINE, BORDER = range(3)


class LegacyEntry(Entry):
    """Unknown keys are kept, to be named as left out."""

    model_config = ConfigDict(extra="allow")


class BlockEntry(LegacyEntry):
    stand_ins: ClassVar = {"Name": "?", "Type": "0"}

    name: Name = Field(alias="Name")
    kind: Annotated[int, whole_between(STATION_TRACK, BORDER)] = Field(alias="Type")
    interface: Annotated[str, AfterValidator(str.strip)] = Field("", alias="Interface")

    @model_validator(mode="after")
    def _a_border_leads_somewhere(self) -> Self:
        if self.kind == BORDER:
            try:
                host_and_port(self.interface)
            except ValueError as error:
                raise ValueError(f'is a border, so its "Interface" {error}') from None
        return self


class PointsEntry(LegacyEntry):
    stand_ins: ClassVar = {"Name": "?", "Id": "1"}

    name: Name = Field(alias="Name")
    relay: Relay = Field(alias="Id")


class ConnectionEntry(LegacyEntry):
    stand_ins: ClassVar = dict.fromkeys(("src", "src_dir", "dest", "dest_dir"), "?")

    src: Name
    src_dir: Name
    dest: Name
    dest_dir: Name


class PlanEntry(LegacyEntry):
    blank_items: ClassVar = {"Blocks": {}, "Points": {}, "Connections": {}}

    name: Annotated[str, AfterValidator(str.strip)] = Field("", alias="Stw_Name")
    box: Box | None = Field(None, alias="Stw_Id")
    blocks: Annotated[list[BlockEntry], Field(min_length=1)] = Field(alias="Blocks")
    points: list[PointsEntry] = Field(default_factory=list, alias="Points")
    connections: list[ConnectionEntry] = Field(default_factory=list, alias="Connections")


class LocoEntry(LegacyEntry):
    stand_ins: ClassVar = {"Name": "?", "DccAddress": "1"}

    name: Name = Field(alias="Name")
    address: Address = Field(alias="DccAddress")
    functions: Annotated[tuple[Function, ...], OneOrMany] = Field((), alias="DccPrepareFunctions")
    max_step: Annotated[int, whole_between(1, 128)] | None = Field(None, alias="DccMaxFs")
    turned: Flag = Field(False, alias="TurnDirection")


Pins = dict[Name, Pin]
