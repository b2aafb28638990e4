"""XML as Rocrail writes it, which is not always well-formed, read within the limits."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from html import unescape
from itertools import islice
from pathlib import Path
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from stellwerk.files.limits import MAX_DEPTH, MAX_ELEMENTS, TOO_DEEP, TOO_MANY_ELEMENTS
from stellwerk.files.text import decoded, read_bytes
from stellwerk.files.values import typed_name
from stellwerk.model.errors import UserError

MAX_TAGS = 4 * MAX_ELEMENTS  # with what the entries hold, such as the commands of routes
MAX_TAG_MB = 3  # with the text that follows it

_LONGEST_NAME = 90  # YAML takes no key of over 1024 characters, and one letter may be written as ten
_MOST_REPAIRS = 20_000
_WHOLE = re.compile(r"\s*([-+]?[0-9]{1,12})(?:[.,][0-9]*)?\s*")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_STRAY = re.compile("[\udc80-\udcff]")
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]+")
_LOOSE_AMPERSAND = re.compile(r"&(?!#[0-9]|#x|(?:amp|lt|gt|quot|apos);)(?:[A-Za-z]{2,8};)?")
_PROLOGUE = re.compile(r"\s*(?:<\?xml[^<>]*>)?\s*(?:<!DOCTYPE[^<>\[]*>)?", re.IGNORECASE)
_ELEMENT = re.compile(r"<[A-Za-z]{2}[\s/>]")  # tiles, locos and routes all have tags of two letters
_CHUNK = 1_000_000


class Node:
    """A tag. Its name, those of its attributes and fixed words are in lower case."""

    def __init__(self, tag: str, attributes: AttributesImpl | dict[str, str]) -> None:
        self.tag = tag
        self.children: list[Node] = []
        self._typed = attributes

    @cached_property
    def _values(self) -> dict[str, str]:
        return {key.lower(): value for key, value in self._typed.items()}

    @cached_property
    def id(self) -> str:
        return self.name("id")

    def name(self, key: str) -> str:
        return _name(self._values.get(key, ""))

    def names(self, key: str) -> list[str]:
        return [_name(each) for each in self._values.get(key, "").split(",")]

    def word(self, key: str) -> str:
        return self._values.get(key, "").strip().lower()

    def flag(self, key: str, default: bool = False) -> bool:
        return {"true": True, "false": False}.get(self.word(key), default)

    def whole(self, key: str, default: int = 0) -> int:
        match = _WHOLE.fullmatch(self._values.get(key, ""))
        return int(match[1]) if match else default

    def inner(self, tag: str) -> list[Node]:
        return [child for child in self.children if child.tag == tag]

    def entries(self, *tags: str) -> Iterator[Node]:
        """Those in its lists, and those that stand outside any."""
        return (n for child in self.children for n in (child, *child.children) if n.tag in tags)


def _name(text: str) -> str:
    return typed_name(typed_name(text)[:_LONGEST_NAME])


def by_id(nodes: Iterable[Node]) -> dict[str, Node]:
    """The first of each id."""
    found: dict[str, Node] = {}
    for node in nodes:
        if node.id:
            found.setdefault(node.id, node)
    return found


class _Refused(Exception):
    pass


class _Builder(ContentHandler):
    def __init__(self) -> None:
        super().__init__()
        self.open = [Node("", {})]
        self.chunks_without_tag = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.chunks_without_tag = 0
        if len(self.open) > MAX_DEPTH:
            raise _Refused(TOO_DEEP)
        node = Node(name.lower(), attrs)
        self.open[-1].children.append(node)
        self.open.append(node)

    def endElement(self, name: str) -> None:
        self.open.pop()


def read_xml(path: Path) -> Node:
    """Raises UserError with the file, line and cause."""
    text = _repaired(_text(path))
    if excess := next(islice(_ELEMENT.finditer(text), MAX_ELEMENTS, None), None):
        line = text.count("\n", 0, excess.start()) + 1
        raise UserError(f"{path}, line {line}: {TOO_MANY_ELEMENTS}")
    if text.count("<") - text.count("</") > MAX_TAGS:
        raise UserError(f"{path}: there are more than {MAX_ELEMENTS:,} elements or {MAX_TAGS:,} tags.")
    parser, builder = DefusedExpatParser(forbid_dtd=True), _Builder()
    parser.setContentHandler(builder)
    try:
        for start in range(0, len(text) + 1, _CHUNK):
            if builder.chunks_without_tag > MAX_TAG_MB:
                raise _Refused(f"a tag or a text is longer than {MAX_TAG_MB} MB.")
            builder.chunks_without_tag += 1
            chunk = text[start : start + _CHUNK]
            parser.feed(chunk.translate(_STRAYS) if _STRAY.search(chunk) else chunk)
        parser.close()
    except SAXParseException as error:
        cause = f"this is not valid XML: {error.getMessage()}."
        raise UserError(f"{path}, line {error.getLineNumber()}: {cause}") from error
    except DefusedXmlException as error:
        cause = "a DOCTYPE that declares entities or anything else is not read. Rocrail writes none."
        raise UserError(f"{path}, line {parser.getLineNumber()}: {cause}") from error
    except _Refused as error:
        raise UserError(f"{path}, line {parser.getLineNumber()}: {error}") from error
    return builder.open[0].children[0]


def _text(path: Path) -> str:
    """Whatever the file declares. Rocrail on Windows puts single Windows-1252 bytes among UTF-8."""
    raw = read_bytes(path)
    if raw.startswith(_WIDE_MARKS) or b"\0" in raw[:2]:
        return decoded(raw, path)
    return raw.decode("utf-8-sig", "surrogateescape")


def _repaired(text: str) -> str:
    """Without what Rocrail's own reader overlooks. Every line keeps its number."""
    text = _PROLOGUE.sub(lambda match: "\n" * match[0].count("\n"), text, count=1)
    text = _CONTROL.sub(" ", text, count=_MOST_REPAIRS)
    return _LOOSE_AMPERSAND.sub(_reference, text, count=_MOST_REPAIRS)


def _reference(match: re.Match[str]) -> str:
    """``&auml;`` becomes its letter, and any other ampersand stands for itself."""
    return "".join(f"&#{ord(letter)};" for letter in unescape(match[0]))
