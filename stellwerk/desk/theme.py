"""Dresses the application in one of its two looks, the same on every system."""

from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from stellwerk.desk import colours
from stellwerk.desk.preferences import preferences
from stellwerk.desk.speech import speak
from stellwerk.desk.widgets import icon
from stellwerk.files.shipped import RESOURCES

_Role = QPalette.ColorRole
_TALL_SCREEN = 1000  # pixels


def follow_preferences(app: QApplication) -> None:
    """In language and theme. Before a window is built."""
    choices = preferences().now
    speak(app, choices.language)
    if app.property("theme") != choices.theme:
        apply_theme(app, choices.theme)


def apply_theme(app: QApplication, theme: str = "dark") -> None:
    colours.use(theme)
    app.setProperty("theme", theme)
    if not app.styleSheet():
        app.setStyle("Fusion")
    font = app.font()
    font.setPixelSize(13 if app.primaryScreen().size().height() >= _TALL_SCREEN else 12)
    app.setFont(font)
    palette = QPalette(QColor(colours.RAISED), QColor(colours.WINDOW))
    for roles, colour in (
        (
            (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.HighlightedText, _Role.ToolTipText),
            colours.INK,
        ),
        ((_Role.Base, _Role.AlternateBase), colours.FIELD),
        ((_Role.ToolTipBase,), colours.RAISED),
        ((_Role.Highlight,), colours.DARK_ACCENT),
        ((_Role.PlaceholderText,), colours.GREY),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours.FAINT))
    app.setPalette(palette)
    names = {name.lower(): value for name, value in colours.PALETTES[theme].items()}
    sheet = Template((RESOURCES / "desk.qss").read_text(encoding="utf-8"))
    app.setStyleSheet(sheet.substitute(names, icons=(RESOURCES / "icons").as_posix()))
    app.setWindowIcon(icon("stellwerk"))
