"""Rocrail plans for tests, drawn as text."""

from xml.sax.saxutils import quoteattr

from stellwerk.files.document import Document
from stellwerk.files.importing import import_source
from stellwerk.files.layout import read_layout
from stellwerk.interlocking.routes import all_routes, lies_of

ORIS = ("west", "north", "east", "south")
_TRACK = {
    "-": ("straight", "west"),
    "|": ("straight", "north"),
    "┐": ("curve", "west"),
    "┌": ("curve", "north"),
    "└": ("curve", "east"),
    "┘": ("curve", "south"),
    "<": ("dir", "west"),
    ">": ("dir", "east"),
}


def tag(name, *inner, **keys):
    typed = {
        key: str(value).lower() if isinstance(value, bool) else str(value) for key, value in keys.items()
    }
    return f"<{name}{''.join(f' {k}={quoteattr(v)}' for k, v in typed.items())}>{''.join(inner)}</{name}>"


def track(*rows, z=0):
    """Any other letter leaves its cell free."""
    return "".join(
        tag("tk", id=f"tk{x}_{y}_{z}", x=x, y=y, z=z, type=_TRACK[letter][0], ori=_TRACK[letter][1])
        for y, row in enumerate(rows)
        for x, letter in enumerate(row)
        if letter in _TRACK
    )


def block(name, x, y, *inner, **keys):
    """Two cells long."""
    return tag("bk", *inner, id=name, x=x, y=y, smallsymbol=True, **keys)


def plan(*entries, **keys):
    return tag("plan", tag("list", "\n".join(entries)), **keys)


def remarks_of(result):
    return [*result.filled_in, *result.measure, *result.notes]


def imported(folder, text, **options):
    """The layout, which must load with its panel, and all remarks as one text."""
    path = folder / "plan.xml"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    result = import_source(path, **options)
    layout = read_layout(Document(result.text, "imported.yaml"))
    assert layout.panel and not [warning for warning in layout.warnings if "because of line" in warning]
    assert not layout.hardware.names
    return layout, "\n".join(remarks_of(result))


def routes(layout):
    """Such as ``A.b B.a W1/ W2-``, with a stroke for diverging."""
    return {
        " ".join(
            [str(start.exit), str(way[-1].entry)]
            + [name + ("/" if lie == "diverging" else "-") for name, lie in lies_of(way).items()]
        )
        for start, way in all_routes(layout.track)
    }
