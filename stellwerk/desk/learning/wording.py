"""How far a loco has been learned, in plain words."""

from stellwerk.box.view import CalibrationView
from stellwerk.desk.link import Link
from stellwerk.desk.words import listed
from stellwerk.language import tr, trn

_FIRST_TRIPS = 3
_STOPS_SHOWN = 6


def verdict(loco: str, known: CalibrationView) -> tuple[str, str]:
    """With the role that colours it."""
    if known.as_declared:
        return tr("The sensors bear out the declared speeds of {loco}.", loco=loco), "good"
    if not known.learned:
        why = tr("Until sensors have timed it, it stops short on purpose, so as never to pass a signal.")
        return tr("{loco} is still unknown.", loco=loco) + f" {why}", "waiting"
    if known.trips <= _FIRST_TRIPS:
        text = tr("{loco} is being learned. It may still stop short; each trip brings it closer.", loco=loco)
        return text, "waiting"
    return tr("{loco} is driven by its learned speeds.", loco=loco), "good"


def particulars(known: CalibrationView, scale: float) -> str:
    errors = [f"{round(error / scale * 1000):+}" for error in known.stop_errors[-_STOPS_SHOWN:]]
    stops = (
        tr("last stop errors {errors} mm on the model", errors=listed(errors))
        if errors
        else tr("no stop measured yet")
    )
    lag = tr("lag {lag:.2f} s", lag=known.lag) if known.learned else tr("no lag found")
    return "  ·  ".join((trn("{n} trip", "{n:,} trips", known.trips), lag, stops))


def caution(link: Link) -> str:
    """For the train in focus, during and after each of its loco's first trips."""
    view = link.view.trains.get(link.train)
    loco = view.train.loco if view and view.journey else None
    known = link.railway.calibration(loco) if loco else None
    if known is None or known.as_declared or (known.learned and known.trips > _FIRST_TRIPS):
        return ""
    return tr(
        "{train} may stop short on its first trips, while the true speeds of {loco} are learned.",
        train=link.train,
        loco=loco,
    )
