"""Finds that a long YAML text is beyond a limit, much faster than parsing it would.

It only follows brackets, quotes, comments and indentation. Where they leave a doubt it counts too little, and
the parser, which holds the same limits exactly, has the last word.
"""

import re
from collections.abc import Iterator
from itertools import accumulate, islice

from stellwerk.files import limits
from stellwerk.files.problems import Unreadable

_QUOTED = r""""(?<![^\s\[{,:]")(?:[^"\\]++|\\[\s\S])*+"|'(?<![^\s\[{,:]')(?:[^']++|'')*+'"""
_COMMENT = r"#(?<!\S#)[^\n]*+"
_OPEN = r"[\[{](?<![^\s\[{,:].)"
_GAP = rf"(?:\s++|{_COMMENT}|[&!][^\s\[{{]*+)*+"  # with anchors and tags
_KEY = rf"""["']?(?i:{"|".join(limits.ELEMENT_KEYS)})["']? *:{_GAP}"""
_ROUND = bytes.maketrans(b"[{]}", b"(())")
_NO_BRACKETS = bytes(set(range(256)) - set(b"[{]}"))
_MARKS = 20_000  # anchors and aliases that are followed
_TOP_KEYS = 100  # more than any format has


def _run(group: str, until: str) -> str:
    """Text with whole groups in it, up to one of the signs in ``until``."""
    return rf"""(?:[^\[{{"'#{until}]++|{_QUOTED}|{group}|{_COMMENT}|[\[{{]++|["'#])*+"""


def _group(depth: int, deeper: str = "(?!)") -> str:
    """From a bracket to its partner."""
    return _OPEN + _run(_group(depth - 1, deeper), r"\]}") + r"[\]}]?" if depth else deeper


_GROUP = _group(8)  # as deep as the formats go


def check_limits(text: str) -> None:
    """Raises Unreadable."""
    text = "\n" + text.replace("\r\n", "\n").replace("\r", "\n")
    start = _end(rf"(?:\s++|{_COMMENT}|%[^\n]*+|---)*+", text, 0)
    margin = None if text.startswith("{", start) else _indent(text, start)
    elements = (at for first in _sections(text, start, margin) for at in _entries(text, first, margin))
    for at in islice(elements, limits.MAX_ELEMENTS, None):
        raise Unreadable(text.count("\n", 0, at), limits.TOO_MANY_ELEMENTS)
    _check_values(text)
    _check_brackets(text, limits.MAX_DEPTH - (margin is not None))
    _check_indentation(text)
    _check_aliases(text)


def _end(pattern: str, text: str, at: int) -> int:
    found = re.compile(pattern).match(text, at)
    return found.end() if found else at


def _indent(text: str, at: int) -> int:
    return at - text.rfind("\n", 0, at) - 1


def _sections(text: str, start: int, margin: int | None) -> Iterator[int]:
    """Where the value of each key that holds elements begins. A text all in brackets has no ``margin``."""
    if margin is None:
        keys = islice(_flow_items(text, start), _TOP_KEYS)
        return (end for at in keys if (end := _end(_KEY, text, at)) > at)
    return (key.end() for key in islice(re.finditer(rf"\n {{{margin}}}{_KEY}", text), _TOP_KEYS))


def _entries(text: str, first: int, margin: int | None) -> Iterator[int]:
    if text.startswith(("{", "["), first):
        return _flow_items(text, first)
    indent, listed = _indent(text, first), text.startswith(("- ", "-\n"), first)
    if margin is None or indent + listed <= margin or text[first - indent : first].strip():
        return iter(())
    return _block_items(text, first, indent, r"-\s" if listed else r"[^\s#:-]|-\S")


def _flow_items(text: str, bracket: int) -> Iterator[int]:
    item = re.compile(_run(_GROUP, r",\]}") + f",{_GAP}")
    at = _end(_GAP, text, bracket + 1)
    while text[at : at + 1] not in "]}":
        yield at
        if not (found := item.match(text, at)):
            return
        at = found.end()


def _block_items(text: str, at: int, indent: int, head: str) -> Iterator[int]:
    rest = _run(_GROUP, r"\n")
    below = rf"\n(?: {{{indent}}}[ :]{rest}| *+(?:#[^\n]*+)?(?=\n))"
    item = re.compile(rf"{rest}(?:{below})*+\n {{{indent}}}(?={head})")
    yield at
    while found := item.match(text, at):
        yield (at := found.end())


def _check_values(text: str) -> None:
    def too_many(part: str) -> bool:
        return sum(map(part.count, (",", "[", "{", ": ", ":\n", "- "))) > limits.MAX_VALUES

    if too_many(text) and too_many(re.sub(f"{_COMMENT}|{_QUOTED}", "", text)):
        raise Unreadable(1, limits.TOO_MANY_VALUES)


def _check_brackets(text: str, most: int) -> None:
    brackets = text.encode(errors="replace").translate(_ROUND, _NO_BRACKETS).replace(b"()", b"")
    if max(accumulate(1 if sign == ord("(") else -1 for sign in brackets), default=0) < most:
        return
    # Brackets in names and comments may have misled that.
    deep = re.match(_run(_group(most, rf"{_OPEN}(?P<rest>[\s\S]*)"), ""), text)
    if deep and deep["rest"] is not None:
        raise Unreadable(text.count("\n", 0, deep.start("rest")), limits.TOO_DEEP)


def _check_indentation(text: str) -> None:
    """Finds dashes in a row, and keys or dashes that each stand further in than the one above."""
    opener = r"(?:[^\s#][^\n#]*+(?<=:)|-)\n"
    stairs = "".join(rf"(?P<s{n + 1}>(?P=s{n}) ++){opener}" for n in range(limits.MAX_DEPTH - 1))
    signs = (
        (" " * (limits.MAX_DEPTH - 1), rf"\n(?P<s0> *+){opener}{stairs} "),
        ("- - - ", rf"\n *+(?:- ++){{{limits.MAX_DEPTH}}}"),
    )
    for sign, pattern in signs:
        if sign in text and (deep := re.search(pattern, text)) and not text.startswith("\n", deep.end()):
            raise Unreadable(text.count("\n", 0, deep.end()), limits.TOO_DEEP)


def _check_aliases(text: str) -> None:
    """An anchor stands for at least its keys, dashes or commas, and for what its aliases stand for."""
    if "&" not in text or "*" not in text:
        return
    sizes: dict[str, int] = {}
    within: list[tuple[str, int]] = []  # the anchors round this place, and where each ends
    repeated = 0
    marks = rf"""(?:[^"'#&*]++|{_QUOTED}|{_COMMENT}|["'#])*+(?:([&*])(?<![^\s\[{{,].)([\w-]++)|.|\Z)"""
    for mark in (mark for mark in islice(re.finditer(marks, text), _MARKS) if mark[1]):
        within = [(name, end) for name, end in within[: limits.MAX_DEPTH] if end >= mark.end()]
        if mark[1] == "&":
            end = _value_end(text, mark.end())
            value = re.sub(f"{_COMMENT}|{_QUOTED}", "", text[mark.end() : end])
            signs = (",",) if value.lstrip()[:1] in "[{" else (": ", " - ")
            sizes[mark[2]] = max(1, sum(map(value.count, signs)))
            within.append((mark[2], end))
        elif size := sizes.get(mark[2]):
            for name, _ in within:
                sizes[name] += size - 1
            if (repeated := repeated + size) > limits.MAX_REPEATED_VALUES:
                raise Unreadable(text.count("\n", 0, mark.end()), limits.TOO_MANY_REPEATS)


def _value_end(text: str, anchor: int) -> int:
    first = _end(_GAP, text, anchor)
    if text.startswith(("[", "{"), first):
        return _end(_GROUP, text, first)
    if "\n" not in text[anchor:first]:
        return anchor
    line = text.rfind("\n", 0, anchor) + 1
    outer = _end(r"(?:- | )*+", text, line) - line
    return _end(rf"[^\n]*+(?:\n {{{outer}}}[ -][^\n]*+)*+", text, anchor)
