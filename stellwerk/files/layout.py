"""Loads a layout file."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from stellwerk.files.document import Document
from stellwerk.files.layout_accessories import read_accessories
from stellwerk.files.layout_conflicts import check_conflicts
from stellwerk.files.layout_displays import with_displays
from stellwerk.files.layout_hardware import read_hardware
from stellwerk.files.layout_schema import LayoutEntry, SettingsEntry, UncouplersPart, read_scale
from stellwerk.files.layout_stock import read_locos, read_trains
from stellwerk.files.layout_track import TrackReader
from stellwerk.files.layout_warnings import layout_warnings
from stellwerk.files.panel import read_panel
from stellwerk.files.schema import salvage, top_value, validate_keys
from stellwerk.files.shipped import LAYOUTS, find_file
from stellwerk.model.collector import collector_paused
from stellwerk.model.layout import Layout, Settings
from stellwerk.model.wiring import Network


def find_layout(name: str, beside: Path = Path()) -> Path:
    """The file for a path, taken from the folder ``beside``, or for the name of a shipped layout."""
    return find_file(name, "layout", LAYOUTS, beside)


@collector_paused()
def load_layout(name: str | Path) -> Layout:
    """Raises UserError with the file, line and cause of every problem."""
    return read_layout(Document.read(find_layout(str(name))))


@collector_paused()
def read_layout(document: Document) -> Layout:
    """Raises FileProblems. Otherwise ``document.cautions`` tells where each warning belongs."""
    document.cautions.clear()
    context = {}
    with suppress(ValueError):  # the schema reports a bad scale
        context["scale"] = read_scale(top_value(document, "scale"))
    entry = salvage(document, LayoutEntry, context)
    typed = entry.settings or SettingsEntry.model_construct()
    settings = Settings(
        stop_margin=typed.stop_margin,
        overlaps=typed.overlaps,
        hold_time=typed.hold_time,
        signalling="ks" if typed.signalling == "ks" else "hv",
        min_hold=typed.min_hold,
        style=typed.style,
        learning=typed.learning,
        moving_block=typed.moving_block,
        dwell=typed.dwell,
        reversal_dwell=typed.reversal_dwell,
        reaction_time=typed.reaction_time,
    )
    reader = TrackReader(entry, typed.speed, document)
    track = reader.track()
    hardware = read_hardware(entry, Path(document.name).parent)
    locos = read_locos(entry.locos, hardware.default_station, document)
    layout = Layout(
        name=entry.name or Path(document.name).stem,
        scale=entry.scale,
        track=track,
        settings=settings,
        signals=reader.signals(),
        sensors=reader.sensors(),
        locos=locos,
        trains=read_trains(entry.trains, locos, track, settings.stop_margin, document),
        hardware=hardware,
        source=document.text,
        box=entry.box,
        network=entry.network.network() if entry.network else Network(),
    )
    if document.sound:
        document.cautions += layout_warnings(layout, entry)
    if entry.uncouplers:
        with document.dispensable("The uncouplers are left out"):
            part = validate_keys(document, UncouplersPart, {"uncouplers": entry.uncouplers}, context)
            layout = replace(layout, uncouplers=reader.uncouplers(part.uncouplers))
    check_conflicts(layout, document)
    layout = replace(layout, accessories=read_accessories(layout, entry, document))
    layout = replace(layout, hardware=with_displays(layout, entry))
    if top_value(document, "rules"):
        from stellwerk.files.rules import read_rules  # most layouts start sooner without

        layout = replace(layout, rules=read_rules(layout, document))
    document.raise_problems()
    with document.dispensable("The layout is drawn automatically"):
        layout = replace(layout, panel=read_panel(track, document))
    return replace(layout, warnings=tuple(caution.sentence for caution in document.cautions))
