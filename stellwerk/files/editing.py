"""Changes values in a YAML file, and leaves the rest of its text as it was typed."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from stellwerk.files.document import Document
from stellwerk.files.quoting import quoted
from stellwerk.files.text import fold
from stellwerk.files.tree import BREAK, Alias, Entry, Exact, Group, Node, Scalar, Step, Tree, child, parse
from stellwerk.files.tree_entries import with_entry, without_entries

Path = Sequence[Step]

_COMMENT = re.compile(r"#[^\r\n]*")
_BARE = re.compile(r"true|false|-?\d((?:[\w ./-]|:\w)*\w)?")


def with_value(document: Document, within: Sequence[str], key: str, value: str) -> str:
    """The text with ``key: value`` in the mapping at ``within``, where ``value`` is YAML.

    Raises KeyError if that is not written out. Anchors can carry the change to other places, so read the
    result before you trust it.
    """
    editor = TreeEditor(parse(document))
    owner = child(editor.tree.root, *within[:-1])
    if not isinstance(owner, Group) or owner.find(within[-1]) is None:
        raise KeyError(within[-1])
    editor.put((*within, key), Scalar(value, value))
    return editor.tree.text


def written(value: Any, like: str = "") -> Node:
    """Text, a list or a dictionary on one line. Text is quoted as ``like`` is, and wherever it must be."""
    if isinstance(value, Scalar):
        return value
    if value is None:
        return Scalar("null", None)
    if isinstance(value, str):
        text = value if _BARE.fullmatch(value) else quoted(value)
        if like.endswith("'") and value.isprintable():
            text = "'{}'".format(value.replace("'", "''"))
        elif like.endswith('"') and text == value:
            text = f'"{value}"'
        return Scalar(text, value)
    if isinstance(value, dict):
        entries = [Entry(", ", written(key).text, key, ": ", written(each)) for key, each in value.items()]
    else:
        entries = [Entry(", ", "", "", "", written(each)) for each in value]
    entries[:1] = [replace(entry, before="") for entry in entries[:1]]
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return Group(isinstance(value, dict), True, 0, opening, tuple(entries), closing)


class TreeEditor:
    """A change touches one place only, even where that place shares its text through an anchor.

    ``indented`` says of a path whether a new group there has a line for each entry, and ``order`` is where
    new keys go at the top of the file.
    """

    def __init__(
        self, tree: Tree, indented: Callable[[Path], bool] = lambda _: False, order: Sequence[str] = ()
    ) -> None:
        self.tree = tree
        self._indented, self._order = indented, order

    def put(self, path: Path, value: Any) -> None:
        """Makes what is missing on the way. An index beyond the end of a list appends."""
        old = child(self.tree.root, *path)
        if old is not None and old.data == value:
            return
        if isinstance(old, Group) and old.mapping and isinstance(value, dict) and value:
            for key, each in value.items():
                self.put((*path, key), each)
            self.drop(path, [Exact(key) for key in old.children if not {key, fold(key)} & value.keys()])
        elif isinstance(old, Group) and isinstance(value, list) and _fits(old, value):
            for index, each in enumerate(value):
                self.put((*path, index), each)
            self.drop(path, range(len(value), len(old.entries)))
        else:
            self._change(path, lambda group: self._with_value(group, path[-1], value))

    def drop(self, within: Path, steps: Collection[Step]) -> None:
        """A key that ``<<`` would bring back is set to null."""
        if not (steps := [step for step in steps if child(self.tree.root, *within, step)]):
            return

        def without(group: Group) -> Group:
            return without_entries(group, {at for step in steps if (at := group.find(step)) is not None})

        self._change((*within, steps[0]), without)
        for step in steps:
            if isinstance(step, str) and self.tree.get(*within, step) is not None:
                self.put((*within, step), None)

    def rename(self, within: Path, old: str, new: str) -> None:
        def renamed(group: Group) -> Group:
            if (at := group.find(Exact(old))) is None:
                return self._with_value(group, Exact(new), self.tree.get(*within, Exact(old)))
            entry = group.entries[at]
            entry = replace(entry, key=written(new, entry.key).text, name=new)
            return replace(group, entries=(*group.entries[:at], entry, *group.entries[at + 1 :]), known=None)

        if child(self.tree.root, *within, Exact(old)):
            self._change((*within, old), renamed)

    def finish(self) -> Tree:
        """Where an anchored value has changed or gone, its first alias takes over the old one."""
        if self.tree.anchored:
            root = _reanchored(self.tree.root, set(_stale(self.tree.root, {})), set())
            assert isinstance(root, Group)
            self.tree = replace(self.tree, root=root)
        return self.tree

    def _change(self, path: Path, change: Callable[[Group], Group]) -> None:
        """Of the group that holds the last step."""

        def descend(group: Group, depth: int) -> Group:
            if depth == len(path) - 1:
                return change(group)
            step, mapping = path[depth], isinstance(path[depth + 1], str)
            if (at := group.find(step)) is None:
                inherited = child(group, step)
                group = self._with_value(group, step, inherited and inherited.data)
                at = group.find(step) if group.mapping else len(group.entries) - 1
            assert at is not None
            entry = self._opened(group, group.entries[at], path[: depth + 1], mapping)
            assert isinstance(entry.value, Group)
            return _replacing(group, at, replace(entry, value=descend(entry.value, depth + 1)))

        self.tree = replace(self.tree, root=descend(self.tree.root, 0))

    def _opened(self, group: Group, entry: Entry, path: Path, mapping: bool) -> Entry:
        """The entry with a group of its own as its value."""
        value, data = entry.value, None
        indented = self._indented(path) and not group.flow
        if isinstance(value, Group) and value.mapping == mapping:
            if not value.opening and value.flow:
                return replace(entry, value=replace(value, opening="{", closing="}"))
            if value.entries or not (value.flow and indented) or "#" in value.text:
                return entry
        if isinstance(value, Alias) and isinstance(data := value.data, dict):
            merging = Group(True, True, 0, "{", (Entry("", "<<", "<<", ": ", value),), "}")
            return replace(entry, value=merging)
        if not mapping and (data := value.data) and not isinstance(data, dict):
            return self._holding(group, entry, written(data if isinstance(data, list) else [data]))
        entry = self._holding(group, entry, written({} if mapping else []))
        if indented and entry.gap.strip() == ":":
            lines = Group(mapping, False, group.indent + 2, entry.after)
            return replace(entry, gap=":", value=lines, after="")
        return entry

    def _with_value(self, group: Group, step: Step, value: Any) -> Group:
        if (at := group.find(step)) is not None:
            entry = group.entries[at]
            like = entry.value.text if isinstance(entry.value, Scalar) else ""
            return _replacing(group, at, self._holding(group, entry, written(value, like)))
        name = step if isinstance(step, str) else ""
        if name and "<<" in group.index and not isinstance(step, Exact):  # only the same spelling overrides
            name = next((key for key in group.children if fold(key) == name), name)
        entry = Entry("", name and written(name).text, name, name and ": ", written(value))
        at, apart = len(group.entries), False
        if group is self.tree.root and name in self._order and not group.flow:
            later = self._order[self._order.index(name) + 1 :]
            at = next((n for n, each in enumerate(group.entries) if n and fold(each.name) in later), at)
            apart = value is None
        return with_entry(group, at, entry, self.tree.newline, apart)

    def _holding(self, group: Group, entry: Entry, value: Node) -> Entry:
        """The comments inside the old value stay, above the new one."""
        old, newline = entry.value, self.tree.newline
        indent = " " * max(old.indent if isinstance(old, Group) else 0, group.indent + 2)
        if isinstance(old, Group) and not old.flow and old.entries and "#" in old.text:
            *most, last = old.entries
            gap = entry.gap
            if old.opening.lstrip().startswith("#"):
                gap, old = gap + old.opening + indent, replace(old, opening="")
            old = replace(old, entries=(*most, replace(last, after="")))
            entry = replace(entry, gap=gap, after=last.after)
        gap = entry.gap if ":" in entry.gap or not group.mapping else ":"
        if (group.mapping or not group.flow) and not gap[-1:].isspace():
            gap += " "
        gap += "".join(comment + newline + indent for comment in _comments(old))
        ended = group.flow or BREAK.search(entry.after)
        return replace(entry, gap=gap, value=value, after=entry.after if ended else newline)


def _fits(old: Group, value: list[Any]) -> bool:
    """Whether the list can be changed item by item."""
    if old.mapping or not value or not old.entries:
        return False
    return isinstance(old.entries[0].value.data, list) == isinstance(value[0], list)


def _replacing(group: Group, at: int, entry: Entry) -> Group:
    entries = (*group.entries[:at], entry, *group.entries[at + 1 :])
    return replace(group, entries=entries, known=group.index if group.mapping else None)


def _comments(node: Node) -> Iterator[str]:
    if isinstance(node, Group):
        yield from _COMMENT.findall(node.opening)
        for entry in node.entries:
            yield from _COMMENT.findall(f"{entry.before}\n{entry.gap}")
            yield from _comments(entry.value)
            yield from _COMMENT.findall(entry.after)
        yield from _COMMENT.findall(node.closing)


def _stale(node: Node, anchors: dict[str, Node]) -> Iterator[str]:
    if isinstance(node, Alias):
        anchored = anchors.get(node.name)
        if anchored is None or (anchored is not node.target and anchored.data != node.data):
            yield node.name
        return
    for entry in node.entries if isinstance(node, Group) else ():
        yield from _stale(entry.value, anchors)
    if node.anchor:
        anchors[node.anchor] = node


def _reanchored(node: Node, stale: set[str], moved: set[str]) -> Node:
    if not stale:
        return node
    if isinstance(node, Alias):
        if node.name not in stale or node.name in moved:
            return node
        moved.add(node.name)
        heir = written(node.data)
        if isinstance(heir, Group):
            return replace(heir, opening=f"&{node.name} {heir.opening}", anchor=node.name)
        return Scalar(f"&{node.name} {heir.text}", heir.data, node.name)
    mark = re.compile(rf"&{re.escape(node.anchor)}[ \t]*") if node.anchor and node.anchor in stale else None
    if isinstance(node, Scalar):
        return Scalar(mark.sub("", node.text, 1), node.data) if mark else node
    if mark:
        node = replace(node, opening=mark.sub("", node.opening, 1), anchor=None)
    values = [_reanchored(entry.value, stale, moved) for entry in node.entries]
    if all(value is entry.value for value, entry in zip(values, node.entries, strict=True)):
        return node
    return replace(
        node, entries=tuple(replace(e, value=v) for v, e in zip(values, node.entries, strict=True))
    )
