"""A box that dies, and the one that follows it on the same railway."""

import shutil

from stellwerk.runtime.storage import STATE_FILE
from tests.support.lab import Lab
from tests.support.twin_rig import STOP_ALL

# What the watchdog and the broker do when the box is gone.
_RESCUES = {
    "z21": [STOP_ALL],
    "relays": [("write", 0x21, 0xFF), ("write", 0x20, 0xFF)],
    "mqtt": [("drop",)],
}


class Successor(Lab):
    def __init__(self, dead, source, **options):
        self._dead, self._resumes = dead, dead.now() + 5
        super().__init__(source, **options)

    def start(self):
        self._clock.now = self._resumes
        super().start()

    def _simulate(self, seed, disturbance, *, scramble):
        self.instructor = self._dead.instructor
        twin = self._dead.twin
        twin.advance(self._resumes)
        for device in twin.counterparts:
            twin.collect(device)
        return twin


def crash(lab, folder, remains, unsaved):
    """The last save is ``unsaved`` seconds old when the watchdog stops the trains."""
    lab.flush()
    remains.mkdir()
    shutil.copy(folder / STATE_FILE, remains)
    lab.wait(unsaved)
    for device in lab.twin.counterparts:
        for item in _RESCUES.get(device, ()):
            lab.twin.deliver(lab.now(), device, item)
    lab.close()


def in_question(lab):
    return {alarm.note.train for alarm in lab.view().alarms}
