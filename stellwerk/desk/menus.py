"""The menus in the header."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup

from stellwerk.desk.docks.instructor import InstructorMenu
from stellwerk.desk.exports import export_findings, export_log, export_report
from stellwerk.desk.panel.view import ZOOM_STEP
from stellwerk.desk.popups import Menu
from stellwerk.desk.preferences import preferences
from stellwerk.desk.words import EDITOR_KEY, GRAPH_KEY, STUDY_KEY
from stellwerk.files.shipped import is_shipped
from stellwerk.language import LANGUAGES, tr

if TYPE_CHECKING:
    from stellwerk.desk.window import DeskWindow


def build_menus(window: DeskWindow) -> None:
    bar, link = window.header.menus, window.link
    bar.addMenu(_file_menu(window))
    bar.addMenu(_view_menu(window))
    if instructor := link.railway.instructor:
        bar.addMenu(InstructorMenu(link, instructor, window))
    bar.addMenu(_help_menu(window))


def _file_menu(window: DeskWindow) -> Menu:
    link, stage, menu = window.link, window.stage, Menu(window, tr("&File"))
    menu.add(tr("New layout"), window.layouts.new, "Ctrl+N")
    menu.add(tr("Open a layout…"), window.layouts.choose, "Ctrl+O")
    recent = menu.add_submenu(tr("Recent layouts"))
    recent.aboutToShow.connect(partial(_offer_recent, window, recent))
    menu.add(tr("Import a Rocrail plan or legacy folder…"), window.layouts.choose_import)
    menu.add(tr("Edit the layout"), window.layouts.edit, EDITOR_KEY)
    menu.addSeparator()
    if not link.commissioning:
        menu.add(tr("Load a timetable…"), window.traffic.choose_timetable, "Ctrl+T")
        menu.addSeparator()
    menu.add(tr("Replay a journal…"), partial(_replay, window))
    menu.add(tr("Operating report…"), partial(export_report, link, window))
    menu.add(tr("Export the log…"), partial(export_log, link, window), "Ctrl+E")
    menu.add(
        tr("Export the plot…"), lambda: (stage.study if stage.studying else window.plot.content).export()
    )
    menu.add(tr("Export the guard's findings…"), partial(export_findings, link, window))
    menu.addSeparator()
    menu.add(tr("Stop the trains and quit"), window.close, "Ctrl+Q")
    return menu


def _offer_recent(window: DeskWindow, menu: Menu) -> None:
    menu.empty()
    files = [file for file in map(Path, preferences().now.recent) if file != window.link.file.absolute()]
    for file in files:
        name = file.stem if is_shipped(file) else f"{file.name}  –  {file.parent}"
        menu.add(
            menu.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, 520),
            partial(window.layouts.reopen, file),
        )
    if files:
        menu.addSeparator()
        menu.add(tr("Clear the list"), partial(window.memory.choose, recent=()))
    else:
        menu.add_heading(tr("No other layout has been opened yet"))


def _replay(window: DeskWindow) -> None:
    from stellwerk.desk.replay.launch import choose_replay

    choose_replay(window.link, window)


def _add_choice(window: DeskWindow, menu: Menu, key: str, names: dict[str, str]) -> None:
    group = QActionGroup(menu)
    for value, name in names.items():
        ticked = value == getattr(preferences().now, key)
        group.addAction(menu.add(name, partial(window.memory.redress, **{key: value}), ticked=ticked))


def _help_menu(window: DeskWindow) -> Menu:
    def show_keys() -> None:
        from stellwerk.desk.sheets import KeySheet

        KeySheet(window, editing=bool(window.stage.editing)).show()

    def guide() -> None:
        window.stage.show_panel()
        window.panel.guide()

    menu = Menu(window, tr("&Help"))
    menu.add(tr("Keys"), show_keys, "Shift+F1")
    menu.add(tr("Show the first steps"), guide).setEnabled(not window.link.commissioning)
    return menu


def _view_menu(window: DeskWindow) -> Menu:
    stage, view, menu = window.stage, window.panel.view, Menu(window, tr("&View"))

    def zoom(factor: float) -> None:
        (stage.editing.canvas if stage.editing else view).zoom_by(factor)

    def fit() -> None:
        (stage.editing.canvas if stage.editing else view).fit()

    def search() -> None:
        stage.show_panel()
        window.panel.begin_search()

    def to_the_panel() -> None:
        stage.show_panel()
        view.setFocus()
        view.show_cursor()

    menu.add(tr("Search the panel…"), search, "Ctrl+F")
    menu.add(tr("Go to the panel"), to_the_panel, "F6")
    menu.add(tr("Zoom in"), partial(zoom, ZOOM_STEP), "Ctrl++", "Ctrl+=")
    menu.add(tr("Zoom out"), partial(zoom, 1 / ZOOM_STEP), "Ctrl+-")
    menu.add(tr("Fit the panel to the window"), fit, "Ctrl+0")
    menu.add(tr("Whole legend"), window.panel.toggle_legend, "F1")
    menu.add(tr("Study the speed curve"), stage.toggle, STUDY_KEY)
    menu.add(tr("Large train graph and departures"), stage.toggle_graph, GRAPH_KEY)
    menu.addSeparator()
    docks = [dock for group in window.groups for dock in group]
    for number, dock in enumerate(docks, 1):
        menu.add(dock.windowTitle(), dock.enter, *[f"Ctrl+{number}"] if number < 10 else [])
    menu.add(tr("Devices, inputs and points"), window.show_wiring, "Ctrl+D")
    menu.addSeparator()
    movable = menu.addAction(tr("Rearrange the docks"))
    movable.setCheckable(True)
    for dock in window.docks:
        movable.toggled.connect(dock.set_movable)

    def reset() -> None:
        window.arrange_docks()
        movable.setChecked(False)
        for dock in window.docks:
            dock.set_movable(False)

    menu.add(tr("Reset the window and the docks"), reset)
    languages = {"system": tr("As the system"), **LANGUAGES}
    _add_choice(window, menu.add_submenu(tr("Language")), "language", languages)
    themes = {"dark": tr("Dark"), "light": tr("Light, for projectors")}
    _add_choice(window, menu.add_submenu(tr("Theme")), "theme", themes)
    return menu
