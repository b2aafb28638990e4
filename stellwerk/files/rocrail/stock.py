"""The locos of a plan, and trains for those that stand in a block."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from stellwerk.files.quoting import quoted
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.remarks import Names, Remarks
from stellwerk.files.rocrail.sheet import label
from stellwerk.model.stock import TOP_STEP

_SPEED = 100  # km/h
_FASTEST = 500  # km/h
_LOCO_METRES = 20
_STOP_MARGIN = 10  # m
_HIGHEST_ADDRESS = 10239


class Berth(NamedTuple):
    """A block that a train may stand in."""

    node: Node
    cm: int
    one_way: bool


def named_locos(nodes: list[Node], remarks: Remarks) -> dict[str, Node]:
    names, found, addresses = Names(remarks), {}, set()
    for node in nodes:
        address = node.whole("addr")
        if not 0 < address <= _HIGHEST_ADDRESS or address in addresses:
            remarks.note("Locos with no DCC address of their own are left out: {}.", label(node))
        else:
            addresses.add(address)
            found[names.own(node.id) or names.instead_of(node.id, "lc")] = node
    return found


def loco_keys(name: str, node: Node, remarks: Remarks) -> list[str]:
    count, fastest = node.whole("spcnt", 128), node.whole("v_max", 100)
    steps = 14 if 1 < count <= 14 else 28 if 14 < count <= 31 else 128
    keys = [f"address: {node.whole('addr')}", f"steps: {steps}"]
    remarks.measure("The speed at a few steps, as a speed_table: {}.", name)
    if node.word("prot") in ("m", "f", "s", "x", "a"):
        remarks.note("Rocrail does not drive these locos by DCC, which is all that is sent here: {}.", name)
    if node.word("v_mode") == "kmh" and 0 < fastest <= _FASTEST:
        return [*keys, f"max_speed: {fastest}"]
    remarks.filled_in(f"A speed of {_SPEED} km/h at the top step, for {{}}.", name)
    keys.append(f"max_speed: {_SPEED}")
    if 0 < fastest < 100:  # per cent
        keys.append(f"max_step: {max(1, round(TOP_STEP[steps] * fastest / 100))}")
    return keys


def trains(
    locos: Mapping[str, Node], berths: Mapping[str, Berth], scale: int, remarks: Remarks
) -> Iterator[tuple[str, list[str]]]:
    """The block's word on which loco it holds comes before the loco's own."""
    held = {berth.node.name("locid"): block for block, berth in berths.items()}
    places = {name: held[name] for name in locos if name in held}
    places |= {name: at for name, node in locos.items() if name not in held and (at := node.name("blockid"))}
    taken = set()
    for name, block in places.items():
        node, berth = locos[name], berths.get(block)
        given = node.whole("trainlen") or node.whole("len")
        cm = given if given > 0 else max(1, round(_LOCO_METRES * 100 / scale))
        if not berth or block in taken or (berth.cm - cm) * scale < _STOP_MARGIN * 100:
            remarks.note(
                "These locos are not placed, as their block is missing, taken or too short: {}.", name
            )
            continue
        taken.add(block)
        if given <= 0:
            remarks.filled_in(f"A length of {cm} cm for the trains {{}}.", name)
        remarks.measure("The length with wagons, and the end that it runs to when driven forwards: {}.", name)
        facing = "b" if berth.one_way or node.flag("blockenterside", True) else "a"
        yield name, [f"loco: {quoted(name)}", f"length: {cm} cm", f"at: {quoted(block)}", f"facing: {facing}"]
