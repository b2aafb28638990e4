"""All the text of a window: what it shows, and what a pointer or a screen reader would bring out."""

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QTabBar,
    QWidget,
)


def texts_of(window):
    """Each as Qt would draw it, so with markup and ampersands worked off, and with its widget."""
    for widget in (window, *window.findChildren(QWidget)):
        found = (_rendered(widget.toolTip()), widget.accessibleName(), widget.windowTitle(), *_own(widget))
        yield from ((widget, text) for text in found if text)


def _own(widget):
    match widget:
        case QLabel():
            plain = widget.textFormat() is Qt.TextFormat.PlainText
            yield widget.text() if plain else _rendered(widget.text())
        case QAbstractButton():
            yield _without_keys(widget.text())
        case QLineEdit():
            yield from (widget.text(), widget.placeholderText())
        case QPlainTextEdit():
            yield widget.toPlainText()
        case QComboBox():
            yield from map(widget.itemText, range(widget.count()))
        case QTabBar():
            yield from (_without_keys(widget.tabText(tab)) for tab in range(widget.count()))
        case QMenu() | QMenuBar():
            yield from (_without_keys(action.text()) for action in widget.actions())
        case QHeaderView(orientation=orientation) if orientation() is Qt.Orientation.Horizontal:
            yield from (str(widget.model().headerData(n, orientation()) or "") for n in range(widget.count()))
        case QAbstractItemView() if widget.model() and not isinstance(widget, QHeaderView):
            yield from _cells(widget.model(), QModelIndex())


def _cells(model, parent):
    for row in range(model.rowCount(parent)):
        column = 0
        while model.hasIndex(row, column, parent):
            index = model.index(row, column, parent)
            yield from (str(index.data() or ""), _rendered(index.data(Qt.ItemDataRole.ToolTipRole) or ""))
            column += 1
        if model.inherits("QTreeModel"):
            yield from _cells(model, model.index(row, 0, parent))


def _rendered(text):
    return QTextDocumentFragment.fromHtml(text).toPlainText() if GuiQt.mightBeRichText(text) else text


def _without_keys(text):
    return "&".join(part.replace("&", "") for part in text.split("&&"))


def fill_menus(window):
    """Those that are filled only as they open."""
    filled = set()
    while menus := set(window.findChildren(QMenu)) - filled:
        for menu in menus:
            menu.aboutToShow.emit()
        filled |= menus
