"""The plot at the size of the window, for teaching. It only reads: no train runs differently for it."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QButtonGroup, QCheckBox, QScrollArea, QWidget

from stellwerk.desk.exports import export_plot
from stellwerk.desk.latest import Latest
from stellwerk.desk.link import Link
from stellwerk.desk.plot.archive import Archive
from stellwerk.desk.plot.canvas import CurvePlot
from stellwerk.desk.plot.dock import REDRAW_MS
from stellwerk.desk.plot.figure import Figure, Series, Subject
from stellwerk.desk.plot.knobs import Knobs
from stellwerk.desk.plot.style_table import StyleTable
from stellwerk.desk.plot.subjects import past_subject, present_subject
from stellwerk.desk.plot.what_if import Outcome, WhatIf, compared, first_guess
from stellwerk.desk.plot.wording import caption, figures
from stellwerk.desk.widgets import Line, button, column, label, row
from stellwerk.dynamics.curve import Curve
from stellwerk.dynamics.emergency import EMERGENCY_RATE
from stellwerk.dynamics.plan import Style
from stellwerk.journal.journeys import PastJourney
from stellwerk.language import tr
from stellwerk.model.units import Seconds

Comparison = tuple[WhatIf, Mapping[Style, Outcome]]
_SIDE = 390  # pixels
_LETTERING = 13


def _compare(curve: Curve, what_if: WhatIf | None, min_hold: Seconds) -> Comparison:
    what_if = what_if or first_guess(curve, min_hold)
    return what_if, compared(curve, what_if)


class Study(QWidget):
    def __init__(self, link: Link, leave: Callable[[], object]) -> None:
        super().__init__()
        self._link = link
        self.subject: Subject | None = None
        self._followed: tuple[str, int] | None = None  # a train, and the number of its journey
        self._curves: dict[Series, Curve] = {}  # of the styles
        self._first: WhatIf | None = None  # None until it is known for this subject
        self._comparer = Latest(link, self._compared)
        self._reader = Latest(link, self.take)
        self.caption = Line(role="title")
        self.plot = CurvePlot(_LETTERING)
        self.styles, self.knobs, self.archive = StyleTable(), Knobs(), Archive(link)
        self.remarks = label(role="waiting", wrap=True)
        self.remarks.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        by_distance, self._by_time = (
            button(tr("Over distance"), self._draw),
            button(tr("Over time"), self._draw),
        )
        axes = QButtonGroup(self)
        for axis in (by_distance, self._by_time):
            axis.setCheckable(True)
            axes.addButton(axis)
        by_distance.setChecked(True)
        self.others, self.braking = QCheckBox(tr("Other styles")), QCheckBox(tr("Braking curves"))
        self.others.setChecked(True)
        self.braking.setChecked(True)
        export = button(tr("Export…"), self.export, "export", tip=tr("Save the plot as PNG, SVG or CSV"))
        main, side = QWidget(), QWidget()
        tools = row(by_distance, self._by_time, self.others, self.braking, None)
        tools.setSpacing(10)
        column(main, row(self.caption, export, grow=self.caption), tools, self.plot, grow=self.plot)
        column(
            side,
            row(label(tr("Styles"), "strong"), None, button(tr("Back to the panel"), leave, role="primary")),
            self.styles,
            row(label(tr("What if"), "strong"), None, button(tr("Start again"), self._start_again)),
            self.knobs,
            self.remarks,
            label(tr("Journeys"), "strong"),
            self.archive,
            grow=self.archive,
        )
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(side)
        scroller.setFixedWidth(_SIDE)
        column(self, row(main, scroller, grow=main), margin=4)
        self._soon = QTimer(self, singleShot=True, interval=REDRAW_MS)
        self._soon.timeout.connect(self._catch_up)
        for changed in (self.others.toggled, self.braking.toggled, self.styles.picked):
            changed.connect(self._draw)
        self.knobs.turned.connect(self._knob_turned)
        self.archive.picked.connect(self._picked)
        link.changed.connect(self._catch_up_soon)

    def take(self, subject: Subject | None) -> None:
        """One that stays as it is."""
        self._reader.forget()
        self.subject, self._followed = subject, None
        self._start_again()

    def follow(self, train: str) -> None:
        """Its present or last journey, and then its next, unless a what-if is on show."""
        view = self._link.view
        journey = view.trains[train].journey if train in view.trains else None
        self.take(present_subject(train, journey, view.time) if journey else None)
        self._followed = (train, journey.number) if journey else None

    def export(self) -> None:
        export_plot(self._link, self.window(), self.plot, self.caption.text())

    def _picked(self, journey: PastJourney | str) -> None:
        if isinstance(journey, str):
            self.follow(journey)
        else:
            self._reader.ask(partial(past_subject, journey))

    def _catch_up_soon(self) -> None:
        if self._followed and self.isVisible() and not self._soon.isActive():
            self._soon.start()

    def _catch_up(self) -> None:
        if not (self._followed and self.subject):
            return
        (name, number), view = self._followed, self._link.view
        journey = view.trains[name].journey if name in view.trains else None
        if journey and journey.number == number:
            before, self.subject = self.subject.curve, present_subject(name, journey, view.time)
            if self.subject.curve != before:
                self._ask()
            self._draw()
        elif journey and self.styles.chosen is Series.PLANNED:
            self.follow(name)

    def _start_again(self) -> None:
        self._comparer.forget()
        self._curves, self._first = {}, None
        self.knobs.setEnabled(False)
        self.remarks.clear()
        self.styles.choose(Series.PLANNED)
        self._ask()
        self._draw()

    def _knob_turned(self) -> None:
        """The plan is history, so a change shows on a style."""
        if self.styles.chosen is Series.PLANNED and self.knobs.what_if != self._first:
            self.styles.choose(Series.ECONOMIC)
        self._ask()

    def _ask(self) -> None:
        if self.subject:
            what_if = self.knobs.what_if if self._first else None
            min_hold = self._link.layout.settings.min_hold
            self._comparer.ask(partial(_compare, self.subject.curve, what_if, min_hold))

    def _compared(self, comparison: Comparison) -> None:
        what_if, outcomes = comparison
        if self._first is None:
            self._first = what_if
            self.knobs.start_at(what_if)
            self.knobs.setEnabled(True)
        self._curves = {Series(style): each.curve for style, each in outcomes.items() if each.curve}
        remarks = [remark for each in outcomes.values() for remark in each.remarks]
        if self.knobs.emergency.value < what_if.deceleration:
            remarks.append(
                tr("Emergency braking is never weaker than service braking, so the curves coincide.")
            )
        self.remarks.setText(" ".join(dict.fromkeys(remarks)))
        self._draw()

    def _draw(self) -> None:
        subject, over_time = self.subject, self._by_time.isChecked()
        self.braking.setEnabled(not over_time)
        curves = {Series.PLANNED: subject.curve, **self._curves} if subject else {}
        self.styles.show_curves(curves)
        if subject is None:
            self.caption.say_in_place(
                tr("Pick a journey on the right, or go back and send a train somewhere.")
            )
            self.plot.display(None, None)
            return
        chosen = self.styles.chosen if self.styles.chosen in curves else Series.PLANNED
        curve = curves[chosen]
        others = {
            s: other for s, other in self._curves.items() if s is not chosen and self.others.isChecked()
        }
        if chosen is Series.PLANNED:
            self.caption.say_in_place(caption(subject))
        else:
            self.caption.say_in_place(
                tr(
                    "{title}, if {style}: {figures}",
                    title=subject.title,
                    style=tr(chosen.value),
                    figures=figures(curve),
                )
            )
        emergency = self.knobs.emergency.value if self._first else EMERGENCY_RATE
        self.plot.display(Figure(curve, others, over_time, self.braking.isChecked(), emergency), subject.run)
