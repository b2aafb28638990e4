"""The menus in the header."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from stellwerk.desk.docks.instructor import InstructorMenu
from stellwerk.desk.exports import export_findings, export_log
from stellwerk.desk.panel.view import ZOOM_STEP
from stellwerk.desk.popups import Menu
from stellwerk.desk.words import GRAPH_KEY, STUDY_KEY
from stellwerk.language import tr

if TYPE_CHECKING:
    from stellwerk.desk.window import DeskWindow

EDITOR_KEY = "F4"


def build_menus(window: DeskWindow) -> None:
    bar, link = window.header.menus, window.link
    bar.addMenu(_file_menu(window))
    bar.addMenu(_view_menu(window))
    if instructor := link.railway.instructor:
        bar.addMenu(InstructorMenu(link, instructor, window))


def _file_menu(window: DeskWindow) -> Menu:
    link, stage, menu = window.link, window.stage, Menu(window, tr("&File"))
    menu.add(tr("New layout"), window.layouts.new, "Ctrl+N")
    menu.add(tr("Open a layout…"), window.layouts.choose, "Ctrl+O")
    menu.add(tr("Edit the layout"), window.layouts.edit, EDITOR_KEY)
    menu.addSeparator()
    if not link.commissioning:
        menu.add(tr("Load a timetable…"), window.traffic.choose_timetable, "Ctrl+T")
        menu.addSeparator()
    menu.add(tr("Export the log…"), partial(export_log, link, window), "Ctrl+E")
    menu.add(
        tr("Export the plot…"), lambda: (stage.study if stage.studying else window.plot.content).export()
    )
    menu.add(tr("Export the guard's findings…"), partial(export_findings, link, window))
    menu.addSeparator()
    menu.add(tr("Stop the trains and quit"), window.close, "Ctrl+Q")
    return menu


def _view_menu(window: DeskWindow) -> Menu:
    stage, view, menu = window.stage, window.panel.view, Menu(window, tr("&View"))

    def zoom(factor: float) -> None:
        (stage.editing.canvas if stage.editing else view).zoom_by(factor)

    def fit() -> None:
        (stage.editing.canvas if stage.editing else view).fit()

    menu.add(tr("Zoom in"), partial(zoom, ZOOM_STEP), "Ctrl++", "Ctrl+=")
    menu.add(tr("Zoom out"), partial(zoom, 1 / ZOOM_STEP), "Ctrl+-")
    menu.add(tr("Fit the panel to the window"), fit, "Ctrl+0")
    menu.add(tr("Whole legend"), window.panel.toggle_legend, "F1")
    menu.add(tr("Study the speed curve"), stage.toggle, STUDY_KEY)
    menu.add(tr("Large train graph and departures"), stage.toggle_graph, GRAPH_KEY)
    menu.addSeparator()
    docks = [dock for group in window.groups for dock in group]
    for number, dock in enumerate(docks, 1):
        menu.add(dock.windowTitle(), dock.reveal, *[f"Ctrl+{number}"] if number < 10 else [])
    menu.add(tr("Devices, inputs and points"), window.show_wiring, "Ctrl+D")
    menu.addSeparator()
    movable = menu.addAction(tr("Rearrange the docks"))
    movable.setCheckable(True)
    for dock in (*docks, *window.wiring):
        movable.toggled.connect(dock.set_movable)
    return menu
