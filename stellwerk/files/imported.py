"""The result of an import, and the pieces that its layout text is written from."""

from collections.abc import Iterable, Sequence
from textwrap import wrap
from typing import NamedTuple

from stellwerk.files.quoting import quoted
from stellwerk.files.values import listed
from stellwerk.model.track import Port


class Imported(NamedTuple):
    """A layout file's text, and finished sentences about it."""

    text: str
    filled_in: list[str]
    measure: list[str]
    notes: list[str]


def commented(
    origin: str, filled_in: list[str], measure: list[str], notes: list[str], sections: Sequence[list[str]]
) -> Imported:
    """The sentences head the file, right above the first section."""
    head = [
        f"# {origin}",
        *_comment("Filled in:", filled_in),
        *_comment("Measure before you run it on hardware:", measure),
        *_comment("Note:", notes),
        "format: 1",
        *sections[0],
    ]
    text = "\n\n".join("\n".join(lines) for lines in (head, *sections[1:]) if lines) + "\n"
    return Imported(text, filled_in, measure, notes)


def names(given: Iterable[str]) -> str:
    return listed([quoted(name) for name in given])


def port_text(port: Port) -> str:
    return quoted(str(port))


def section(key: str, comment: str, entries: Iterable[str]) -> list[str]:
    lines = [f"  {entry}" for entry in entries]
    return [f"# {comment}", f"{key}:", *lines] if lines else []


def links_section(links: Iterable[tuple[Port, Port]]) -> list[str]:
    entries = (f"- [{port_text(one)}, {port_text(other)}]" for one, other in links)
    return section("links", "A port with no link is a buffer stop.", entries)


def hardware_comment(*devices: str) -> list[str]:
    """Only ever a comment, so that an import names no device."""
    lines = (f"#   {device}" for device in ("z21: {host: ADDRESS}", *devices))
    return ["# To run it with --hardware, name the devices:", "#", "# hardware:", *lines]


def _comment(title: str, sentences: list[str]) -> list[str]:
    lines = [
        line
        for s in sentences
        for line in wrap(s, 100, initial_indent="# - ", subsequent_indent="#   ", break_on_hyphens=False)
    ]
    return ["#", f"# {title}", *lines] if lines else []
