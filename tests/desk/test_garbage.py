import gc
import weakref

from PySide6.QtCore import QObject

from stellwerk.desk import garbage


class Knot:
    def __init__(self):
        self.itself = self


def test_old_garbage_waits_until_the_railway_is_at_rest(qapp, monkeypatch):
    monkeypatch.setattr(garbage, "_DUE", 0)
    at_work, parent, knot = True, QObject(), Knot()
    sweeper, gone = garbage.Sweeper(lambda: at_work, parent), weakref.ref(knot)
    gc.collect()
    del knot
    sweeper.sweep()
    assert gone()
    at_work = False
    sweeper.sweep()
    assert not gone()
