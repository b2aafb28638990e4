"""What can be done to the selection, by button, key or the plan's menu."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QApplication

from stellwerk.desk.editor.canvas import Canvas
from stellwerk.desk.editor.placing import Paste
from stellwerk.editing import arranging, clipboard
from stellwerk.editing.plan import Thing
from stellwerk.language import tr, trn
from stellwerk.model.panel import Point


class Command(NamedTuple):
    text: str
    symbol: str  # of its button; without one it has none
    keys: tuple[str, ...]
    run: Callable[[], object]
    possible: Callable[[], object] = lambda: True


class Commands:
    def __init__(self, canvas: Canvas, back_to_selecting: Callable[[], None]) -> None:
        self._canvas, self._back = canvas, back_to_selecting
        bench = self._bench = canvas.bench
        draft, chosen = bench.draft, lambda: bench.selection
        self.all = (
            Command(tr("Undo"), "undo", ("Ctrl+Z",), partial(bench.do, draft.undo), lambda: draft.can_undo),
            Command(
                tr("Redo"),
                "redo",
                ("Ctrl+Y", "Ctrl+Shift+Z"),
                partial(bench.do, draft.redo),
                lambda: draft.can_redo,
            ),
            Command(tr("Cut"), "", ("Ctrl+X",), self.cut, chosen),
            Command(tr("Copy"), "copy", ("Ctrl+C",), self.copy, chosen),
            Command(tr("Paste"), "paste", ("Ctrl+V",), partial(bench.do, self.paste)),
            Command(tr("Turn"), "turn", ("R",), partial(self.turn, arranging.quarter_turn), chosen),
            Command(tr("Mirror"), "mirror", ("M",), partial(self.turn, arranging.mirror), chosen),
            Command(tr("Delete"), "remove", ("Del", "Backspace"), self.delete, chosen),
            Command(tr("Select all"), "", ("Ctrl+A",), self.select_all),
        )

    def copy(self) -> bool:
        if count := len(arranging.shapes_of(self._bench.plan, self._bench.selection)):
            QApplication.clipboard().setText(clipboard.copied(self._bench.plan, self._bench.selection))
            self._bench.tell(trn("Copied {n} element.", "Copied {n} elements.", count))
        else:
            self._bench.tell(tr("Only track can be copied. Select some first."), True)
        return bool(count)

    def cut(self) -> None:
        if self.copy():
            self.delete()

    def paste(self) -> None:
        self._canvas.use(Paste(self._bench, clipboard.read_copy(QApplication.clipboard().text()), self._back))

    def turn(self, how: arranging.Move) -> None:
        if self._canvas.tool.turn(how):
            self._canvas.update()
        else:
            self._bench.change(lambda edit: arranging.turn(edit, self._bench.selection, how))

    def nudge(self, by: Point) -> None:
        self._bench.change(lambda edit: arranging.move(edit, self._bench.selection, by))

    def delete(self) -> None:
        self._bench.delete(self._bench.selection)

    def select_all(self) -> None:
        plan = self._bench.plan
        self._bench.select(
            [*map(plan.element, plan.sections), *(Thing("captions", n) for n in plan.captions)]
        )
