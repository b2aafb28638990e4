"""Which of the program's languages the user's system asks for."""

import locale
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from stellwerk.language.speaking import LANGUAGES


def system_language() -> str:
    """The first wish that can be met, or else English."""
    codes = (re.split(r"[_.@-]", wish)[0].lower() for wish in _wishes())
    return next((code for code in codes if code in LANGUAGES), "en")


def _wishes() -> Iterator[str]:
    """As gettext has it, only the first locale variable that is set counts."""
    yield from os.environ.get("LANGUAGE", "").split(":")
    if named := next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), None):
        yield named
    elif sys.platform == "win32":
        import ctypes

        yield locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")
    elif sys.platform == "darwin":
        import plistlib

        with suppress(OSError, ValueError):
            settings = Path.home() / "Library/Preferences/.GlobalPreferences.plist"
            yield from plistlib.loads(settings.read_bytes()).get("AppleLanguages", ())
