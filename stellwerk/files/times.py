"""Times of day as people and spreadsheets write them."""

import re
from collections.abc import Iterable

from stellwerk.files.values import shown
from stellwerk.model.timetable import DAY, time_of_day
from stellwerk.model.units import Seconds

_CLOCK = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t]|\d\d?[./]\d\d?[./]\d{2,4},? )?"  # a date, which is not used
    r"(?P<hours>\d{1,3})"
    r"(?:[:.,h](?P<minutes>\d\d)(?:[:.](?P<seconds>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>uhr|h))?"
)
_DAYS = re.compile(r"(?:[0-2]?|\d{5})[.,]\d{3,}|\d(?:[.,]\d+)?e-\d\d?")
_SHORT = re.compile(r"(0|[1-9]\d?)(?:[.,](\d\d?))?")
_DOTTED = re.compile(r"(?:\d\d|[2-9])[.,][0-5]\d|\d[.,][0-5]0")  # no fraction of a day is written like this
_SERIAL_DATE = 10_000  # from here on, a number of days is a date of the calendar


class Number(str):
    """The text of a number cell, which has lost its leading and trailing zeros."""


class TimeReader:
    """0.25 is 00:25 among times like 23.55, and 06:00 among fractions of a day, so it is shown them all."""

    def __init__(self, texts: Iterable[str] = ()) -> None:
        typed = [text.lower() for text in texts]
        self._in_days = any(map(_DAYS.fullmatch, typed))
        self._dotted = any(map(_DOTTED.fullmatch, typed))

    def read(self, text: str) -> Seconds:
        """From midnight, so 25:10 is on the next day. Raises ValueError with the end of a sentence."""
        typed = " ".join(text.lower().split())
        if _DAYS.fullmatch(typed):
            return _days(typed)
        if (short := _SHORT.fullmatch(typed)) and not _DOTTED.fullmatch(typed):
            time = self._short(short, isinstance(text, Number))
        else:
            time = _clock(typed)
        if time is None:
            raise ValueError(f"must be a time such as 9:05 or 9:05:30, not {shown(text)}")
        return time

    def _short(self, match: re.Match[str], is_number: bool) -> Seconds | None:
        """A number with at most two decimals: hours and minutes, or days."""
        hours, decimals = int(match[1]), match[2] or ""
        clock, days = _clock(f"{hours}:{decimals:0<2}"), _days(match[0])
        if hours < 2 and self._in_days and not self._dotted:
            return days
        if hours == 0 and decimals:
            if self._dotted and not self._in_days:
                return clock
            if clock is None or clock == days:
                return days
            either = f"{time_of_day(clock)[:5]} or {time_of_day(days)[:5]}"
            raise ValueError(f"is ambiguous: write {either} instead of {shown(match[0])}")
        return clock if is_number or self._dotted or len(decimals) == 2 else None


def _days(typed: str) -> Seconds:
    days = float(typed.replace(",", "."))
    return float(round((days % 1 if days >= _SERIAL_DATE else days) * DAY))


def _clock(typed: str) -> Seconds | None:
    match = _CLOCK.fullmatch(typed)
    if not match or not (match["minutes"] or match["half"] or match["word"]):
        return None
    hours, minutes = int(match["hours"]), int(match["minutes"] or 0)
    seconds = float((match["seconds"] or "0").replace(",", "."))
    if minutes >= 60 or seconds >= 60 or (match["half"] and hours > 12):
        return None
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    return float(round(hours * 3600 + minutes * 60 + seconds))


def read_time_of_day(text: str) -> Seconds:
    """One time by itself, as on a clock. Raises ValueError with the end of a sentence."""
    return TimeReader().read(text) % DAY
