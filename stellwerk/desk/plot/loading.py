"""pyqtgraph and NumPy take as long to load as all the rest of the desk, so the window opens without them."""

import asyncio
from importlib import import_module

from PySide6 import QtCore, QtGui, QtWidgets

_PAUSE = 0.001  # s; enough for Qt to look at the mouse
_CLASSES_AT_ONCE = 40


async def prepare_gently() -> None:
    """Does in small steps what can be done before the import of pyqtgraph, which cannot be divided.

    pyqtgraph touches every Qt class, and PySide builds each on first touch: not a thing for another thread.
    """
    await asyncio.to_thread(import_module, "numpy")
    classes = [(module, name) for module in (QtCore, QtGui, QtWidgets) for name in dir(module)]
    for number, (module, name) in enumerate(classes):
        if number % _CLASSES_AT_ONCE == 0:
            await asyncio.sleep(_PAUSE)
        getattr(module, name, None)
