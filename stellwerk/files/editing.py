"""Changes one value in the text of a YAML file, and leaves the rest as it was typed."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from stellwerk.files.document import LOADER, Document
from stellwerk.files.text import fold
from stellwerk.files.values import typed_name

_BREAK = re.compile("\r\n|[\n\r\x85\u2028\u2029]")
_COMMENT = re.compile(r"#[^\r\n]*")


def with_value(document: Document, within: Sequence[str], key: str, value: str) -> str:
    """The text with ``key: value`` in the mapping at ``within``. Raises KeyError if that is not written out.

    Anchors can carry the change to other places, so read the result before you trust it.
    """
    mapping = yaml.compose(document.source, Loader=LOADER)
    for step in within:
        mapping = _child(mapping, step)
    editor = _Editor(document.text)
    try:
        return editor.replaced(_child(mapping, key), value)
    except KeyError:
        return editor.extended(mapping, f"{key}: {value}")


def _child(mapping: Any, step: str) -> Any:
    children = {typed_name(key.value): value for key, value in mapping.value}
    return ({fold(key): value for key, value in children.items()} | children)[step]


def _scalars(node: Any) -> Iterator[Any]:
    if isinstance(node, yaml.ScalarNode):
        yield node
        return
    for item in node.value:
        for part in item if isinstance(item, tuple) else [item]:
            yield from _scalars(part)


class _Editor:
    def __init__(self, text: str) -> None:
        self._text = text
        self._starts = [0, *(match.end() for match in _BREAK.finditer(text)), len(text)]
        self._newline = match[0] if (match := re.search("\r\n|[\r\n]", text)) else "\n"

    def replaced(self, node: Any, value: str) -> str:
        text, start, end = self._text, self._at(node.start_mark), self._end(node)
        indent = self._newline + " " * node.start_mark.column
        comments = "".join(comment + indent for comment in self._comments(node))
        space = " " if text[start - 1] == ":" else ""
        return text[:start] + space + comments + value + text[end:]

    def extended(self, mapping: Any, pair: str) -> str:
        text, end = self._text, self._end(mapping.value[-1][1])
        if mapping.flow_style:
            return f"{text[:end]}, {pair}{text[end:]}"
        end = match.start() if (match := _BREAK.search(text, end)) else len(text)
        indent = " " * mapping.value[0][0].start_mark.column
        return f"{text[:end]}{self._newline}{indent}{pair}{text[end:]}"

    def _at(self, mark: Any) -> int:
        """By line and column, since the C parser's index counts bytes."""
        return int(self._starts[mark.line] + mark.column)

    def _end(self, node: Any) -> int:
        """The end mark of an indented collection lies beyond the comments that follow it."""
        while isinstance(node, yaml.CollectionNode) and not node.flow_style:
            node = node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1]
        return self._at(node.end_mark)

    def _comments(self, node: Any) -> Iterator[str]:
        start = self._at(node.start_mark)
        for scalar in _scalars(node):
            yield from _COMMENT.findall(self._text, start, self._at(scalar.start_mark))
            start = max(start, self._at(scalar.end_mark))
        yield from _COMMENT.findall(self._text, start, self._end(node))
