"""The choices for an export or a report. They become the options of the command that does the work."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QScrollArea, QWidget

from stellwerk.desk.popups import Choice
from stellwerk.desk.widgets import column, label, literal, row
from stellwerk.journal.selection import Selection, read_moment
from stellwerk.language import LANGUAGES, language, tr, trc
from stellwerk.model.records import Severity


def _choice(name: str, entries: dict[str, str], chosen: str) -> Choice:
    choice = Choice(name)
    for value, text in entries.items():
        choice.addItem(text, value)
    choice.setCurrentIndex(choice.findData(chosen))
    return choice


class ExportForm(QWidget):
    """With ``trains`` it is for the log, and without for the report."""

    def __init__(self, trains: list[str] | None) -> None:
        super().__init__()
        self.start = QLineEdit(placeholderText=trc("period", "From"))
        self.end = QLineEdit(placeholderText=trc("period", "To"))
        for field in (self.start, self.end):
            field.setAccessibleName(field.placeholderText())
        clocks = {"wall": tr("By the computer's clock"), "lab": tr("By the lab clock")}
        self.clock = _choice(tr("Which clock"), clocks, "lab" if trains is None else "wall")
        levels = {
            Severity.DEBUG.value: tr("Every record"),
            Severity.INFO.value: tr("All but the details"),
            Severity.WARNING.value: tr("Warnings and alarms"),
            Severity.ALARM.value: tr("Only alarms"),
        }
        self.severity = _choice(tr("Lowest severity"), levels, Severity.DEBUG.value)
        self.trains = {name: QCheckBox(literal(name)) for name in trains or ()}
        ticks, scroller = QWidget(), QScrollArea(widgetResizable=True)
        column(ticks, *self.trains.values(), margin=3).addStretch(1)
        scroller.setWidget(ticks)
        forms = LANGUAGES | ({} if trains is None else {"de": tr("German, for a German spreadsheet")})
        self.language = _choice(tr("Language of the file"), forms, language())
        period = label(tr("Period, in seconds or as 9:05"), "muted"), row(self.start, self.end), self.clock
        filters = label(tr("Only the ticked trains, if any"), "muted", wrap=True), scroller, self.severity
        layout = column(self, *period, *filters, label(tr("Language of the file"), "muted"), self.language)
        layout.setContentsMargins(6, 0, 0, 0)
        if trains is None:
            layout.addStretch(1)
            for part in filters:
                part.hide()
        self.setFixedWidth(290)

    def options(self) -> list[str]:
        """Raises UserError for a period that makes no sense."""
        typed = {"from": self.start.text().strip(), "to": self.end.text().strip()}
        start, end = (read_moment(text) if text else None for text in typed.values())
        Selection(start=start, end=end)
        options = [f"--train={name}" for name, tick in self.trains.items() if tick.isChecked()]
        options += (f"--{name}={text}" for name, text in typed.items() if text)
        options += (f"--clock={self.clock.currentData()}", f"--language={self.language.currentData()}")
        return options + [f"--severity={self.severity.currentData()}"] * (self.severity.currentIndex() > 0)
