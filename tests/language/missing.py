"""``python -m tests.language.missing`` prints what the German catalogues lack, as entries to fill in."""

import errno
import json
import os
import re
from functools import cache

from stellwerk.files import timetable
from stellwerk.language.catalogue import read_catalogue
from tests.language import source_text
from tests.language.source_text import PACKAGE, shape

_EDGES = ' ",.:'
# What the desk never shows: the command line's words, and what programs say to each other.
ENGLISH = (
    "cli/",
    "verify/",
    "language/",
    "desk/display.py",
    "devices/wiring.py",
    "files/imported.py",
    "files/json_schema.py",
    "files/json_shapes.py",
    "files/loco_file.py",
    "files/profile_request.py",
    "files/quoting.py",
    "files/railtoolkit.py",
    "files/scenario",
    "model/value.py",
    "runtime/displays/feed.py",
    "runtime/displays/plan.py",
    "runtime/displays/state.py",
    "runtime/scenarios/",
    "runtime/train_unit.py",
    "twin/dccex/",
    "twin/disturbance.py",
    "twin/joining.py",
    "twin/twin.py",
    "twin/visitors.py",
)
# These also write a layout file, which is English. The desk shows their other sentences.
IMPORTERS = ("files/legacy/", "files/rocrail/")
_REMARK = re.compile(r"(?!#|Imported from ).*(\.| \{error\})")
# Files of the desk whose unmarked sentences go into the journal, and so are translated like the core's.
RECORDING = ("desk/mishaps.py", "desk/traffic/duties.py")
# Names, keys and formats, which read the same in every language.
NO_LANGUAGE = {
    *(
        "Stellwerk",
        "Home",
        "Pause",
        "Pin",
        "Journal",
        "Journal {}",
        "Guest",
        "Wagons",
        "Wagons {}",
        "{} at {}",
    ),
    *(
        "Network",
        "Concessions",
        "Vigil",
        "Estimate",
        "Profile",
        "Check",
        "Coil",
        "relay {}",
        "{}, line {}",
        "under hardware > mqtt in the layout",
        "_Trail | None",
    ),
    *("z21 start", "z21 look-up", "relay card", "serial port", "Report"),
    *(
        "Del",
        "Backspace",
        "Tab",
        "Space",
        "Esc",
        "Return",
        "Menu",
        "Left",
        "Right",
        "Down",
        "Pi BCM",
        "Null",
        "nesting depth",
        "this train",
    ),
    *(head for table in (timetable.HEADS, timetable.ACTIONS) for heads in table.values() for head in heads),
    "run, time, kind, severity, code, train, element, message, data",
}


def sources():
    paths = sorted(PACKAGE.rglob("*.py"))
    return [path for path in paths if not _name(path).startswith(ENGLISH)]


def _name(path):
    return path.relative_to(PACKAGE).as_posix()


def _speaks_at_the_edge(path):
    return _name(path).startswith("desk/") and _name(path) not in RECORDING


@cache
def _prose(path):
    texts = [text for text in source_text.unmarked(path) if shape(text.english) not in NO_LANGUAGE]
    if _name(path).startswith(IMPORTERS):
        comments = source_text.given_to(path, "section")
        return [t for t in texts if _REMARK.fullmatch(t.english) and t.english not in comments]
    return texts


def desk_texts(paths):
    return [text for path in paths for text in source_text.marked(path)]


def core_texts(paths):
    paths = [path for path in paths if not _speaks_at_the_edge(path)]
    return [text for path in paths for text in (*_prose(path), *source_text.things_that_may_not_exist(path))]


def unmarked_on_the_desk(paths):
    return [text for path in paths if _speaks_at_the_edge(path) for text in _prose(path)]


def sentences_of(template):
    return re.split(r"(?<=[.?]) (?=[A-Z])|\n", shape(template))


def lacking_on_the_desk(paths):
    german = read_catalogue("de", "desk")
    return [text for text in desk_texts(paths) if (text.context, text.english) not in german]


@cache
def _source_shapes():
    templates = [text.english for text in core_texts(sources())]
    return {*map(shape, templates), *(part for template in templates for part in sentences_of(template))}


def lacking_in_the_core(paths):
    """A template is translated whole or sentence by sentence, and a phrase also within a longer entry."""
    german = read_catalogue("de", "core")
    shapes = {shape(english) for _, english in german}
    composed = [f" {each.rstrip('.')} " for each in shapes - _source_shapes()]

    def covered(text):
        if text.context:
            return (text.context, text.english) in german
        whole = shape(text.english)
        within = any(f" {whole.removesuffix('{}').strip('. ')} " in entry for entry in composed)
        return whole in shapes or shapes.issuperset({*sentences_of(whole)} - {"{}"}) or within

    return [text for text in core_texts(paths) if not covered(text)]


def dead_entries():
    """A core entry may spell out what the source puts together, as long as its pieces are there."""
    paths, shapes = sources(), _source_shapes()
    marked = {(text.context, text.english) for text in desk_texts(paths)}
    strings = [
        *map(os.strerror, errno.errorcode),
        *(s for path in paths for s in source_text.all_strings(path)),
    ]
    whole = {text.replace("_", " ").strip(_EDGES) for text in strings}

    def alive(english):
        pieces = shape(english).replace("_", " ").split("{}")
        return shape(english) in shapes or whole.issuperset(piece.strip(_EDGES) for piece in pieces)

    contexts = set().union(*map(source_text.open_contexts, paths))
    return [key for key in read_catalogue("de", "desk") if key not in marked and key[0] not in contexts] + [
        key for key in read_catalogue("de", "core") if not alive(key[1])
    ]


def as_entry(text):
    context, english = (json.dumps(part, ensure_ascii=False) for part in (text.context, text.english))
    return (
        f"#: {text.where}\n"
        + (f"msgctxt {context}\n" if text.context else "")
        + f'msgid {english}\nmsgstr ""\n'
    )


def main():
    paths = sources()
    core = [text._replace(english=text.english.strip()) for text in lacking_in_the_core(paths)]
    for part, texts in (("desk", lacking_on_the_desk(paths)), ("core", core)):
        print(f"# For resources/translations/de/{part}/\n")
        for text in {(text.context, text.english): text for text in texts}.values():
            print(as_entry(text))
    for text in unmarked_on_the_desk(paths):
        print(f"# Not marked, at {text.where}: {text.english!r}")
    for context, english in dead_entries():
        print(f"# No longer used: {english!r}", *filter(None, [context]))


if __name__ == "__main__":
    main()
