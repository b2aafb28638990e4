"""Adds an entry to a group or takes some away, with the commas, dashes and indentation that this needs."""

import re
from collections.abc import Collection
from dataclasses import replace

from stellwerk.files.tree import BREAK, Entry, Group

_COMMA = re.compile(r"\A((?:\s|#[^\r\n]*+)*+),")
_LAST_LINE = re.compile(r"[^\r\n]*\Z")


def with_entry(group: Group, at: int, entry: Entry, newline: str, apart: bool) -> Group:
    """Between brackets it goes last. ``apart`` leaves a blank line above it."""
    closing = group.closing
    if not group.flow:
        lead = newline * apart + " " * group.indent
        entry = replace(entry, before=lead if group.mapping else f"{lead}-", after=newline)
        entry = entry if group.mapping else replace(entry, gap=" ")
    elif group.entries and BREAK.search(last := group.entries[-1].before):
        indent = newline + " " * (len(last) - len(_above(last)))
        rest = _above(closing).removesuffix(newline)
        comma = "," * bool(_COMMA.match(rest))
        entry = replace(entry, before=("" if comma else ",") + rest + indent)
        closing = comma + closing[len(rest) :]
    elif group.entries:
        entry = replace(entry, before=", ")
    known = {**group.index, entry.name: at} if group.mapping and at == len(group.entries) else None
    entries = (*group.entries[:at], entry, *group.entries[at:])
    return replace(group, entries=entries, closing=closing, known=known)


def without_entries(group: Group, gone: Collection[int]) -> Group:
    """The comments on an entry's own lines go with it. Those above it stay."""
    return (_flow_without if group.flow else _indented_without)(group, gone)


def _indented_without(group: Group, gone: Collection[int]) -> Group:
    first, *others = group.entries
    if 0 in gone and not group.opening and (match := BREAK.search(first.before)):
        opening, first = first.before[: match.end()], replace(first, before=first.before[match.end() :])
        group = replace(group, opening=opening, entries=(first, *others))
    kept: list[Entry] = []
    orphans = ""
    for at, entry in enumerate(group.entries):
        if at in gone:
            orphans += above if (above := _above(entry.before)).strip() else ""
        else:
            kept.append(replace(entry, before=orphans + entry.before) if orphans else entry)
            orphans = ""
    opening = group.opening
    if 0 in gone and not opening and group.indent:  # it began after a dash
        if kept:
            kept[0] = replace(kept[0], before=first.before.removesuffix("-") + kept[0].before.lstrip(" "))
        else:
            opening = group.entries[-1].text[len(group.entries[-1].text.rstrip("\r\n")) :]
    return replace(group, opening=opening, entries=tuple(kept), closing=orphans + group.closing, known=None)


def _flow_without(group: Group, gone: Collection[int]) -> Group:
    kept: list[Entry] = []
    lead: str | None = None  # what stood before the first of a run of entries that go
    for at, entry in enumerate(group.entries):
        if lead is not None:
            entry = replace(entry, before=lead + _own_comments(entry.before))
        lead = entry.before if at in gone else None
        if lead is None:
            kept.append(entry)
    closing = group.closing
    if lead is not None and "#" in lead:
        closing = _COMMA.sub(r"\1", lead) + _COMMA.sub(r"\1", closing)
    elif not kept:
        closing = _COMMA.sub(r"\1", closing)
    return replace(group, entries=tuple(kept), closing=closing, known=None)


def _above(before: str) -> str:
    return _LAST_LINE.sub("", before, 1)


def _own_comments(before: str) -> str:
    """Those on lines of their own, up to where the entry begins."""
    lines = BREAK.split(_COMMA.sub(r"\1", before), 1)[1:]
    return lines[0].lstrip(" ") if lines and "#" in lines[0] else ""
