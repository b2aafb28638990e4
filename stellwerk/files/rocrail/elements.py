"""Names the blocks and junctions, and gives blocks to track that has none."""

from dataclasses import replace

from stellwerk.files.rocrail.joints import Joints, Tip, follow, reached_from
from stellwerk.files.rocrail.nodes import Node
from stellwerk.files.rocrail.remarks import Names, Remarks
from stellwerk.files.rocrail.shapes import CELL, EAST, WEST, End, Shape
from stellwerk.files.rocrail.sheet import Part, label

_SHORTEST_BLOCK = 3  # tiles
_NOT_FOR_A_BLOCK = ("dir", "buffer")


def invent_blocks(parts: list[Part], joints: Joints, remarks: Remarks) -> None:
    """Only where no track leads to a block of the plan, so that none of its routes is cut in two."""
    seen = reached_from([part for part in parts if part.is_block], joints)
    for part in parts:
        if part in seen or part.is_element:
            continue
        before, one = follow(Tip(part, "a"), joints)
        ring = one is not None and one.part is part
        after, other = ([], None) if ring else follow(Tip(part, "b"), joints)
        row = [*(tip.part for tip in reversed(before)), part, *(tip.part for tip in after)]
        seen.update(row)
        track = [each for each in row if each.node.tag == "tk"]
        plain = [p for p in track if p.shape.kind == "plain" and p.node.word("type") not in _NOT_FOR_A_BLOCK]
        if plain and len(track) >= _SHORTEST_BLOCK:
            _make_block(plain[len(plain) // 2])
        elif track and (ring or not (one or other)):
            remarks.note(
                "Scraps of track that lead nowhere are left out: {}.", *(label(p.node) for p in track)
            )
    if not any(part.is_block for part in parts):
        a, b = (0, -3 * CELL), (4 * CELL, -3 * CELL)
        ends = {"a": End(a, WEST, a), "b": End(b, EAST, b)}
        parts.append(spare := Part(Node("tk", {}), Shape("plain", ends)))
        _make_block(spare)
        remarks.note("The plan has no track that could be a block. A layout needs one, so one was added.")


def _make_block(part: Part) -> None:
    (x0, y0), (x1, y1) = (end.drawn for end in part.shape.ends.values())
    part.shape = replace(part.shape, kind="block", centre=((x0 + x1) / 2, (y0 + y1) / 2))
    part.invented = True


def name_elements(parts: list[Part], names: Names, remarks: Remarks) -> None:
    """Blocks come first in ``parts``, so they keep an id that points have too."""
    elements = [part for part in parts if part.is_element]
    for part in elements:
        if not part.invented and part.shape.motor != 2:
            part.name = names.own(part.node.id)
    for part in elements:
        if part.invented:
            part.name = names.numbered("Block ")
            remarks.filled_in("Blocks on plain track that leads to no block of the plan: {}.", part.name)
        elif part.shape.motor == 2:
            part.name = names.numbered(f"{part.node.id or 'sw'}/", 2)
            remarks.note("A switch with two motors became two points. The second ones are {}.", part.name)
        elif not part.name:
            part.name = names.instead_of(part.node.id, part.node.tag)
