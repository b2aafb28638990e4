"""How far a loco has been learned, in plain words."""

from stellwerk.box.view import CalibrationView
from stellwerk.desk.link import Link
from stellwerk.desk.words import counted

_FIRST_TRIPS = 3
_STOPS_SHOWN = 6


def verdict(loco: str, known: CalibrationView) -> tuple[str, str]:
    """With the role that colours it."""
    if known.as_declared:
        return f"The sensors bear out the declared speeds of {loco}.", "good"
    if not known.learned:
        why = "Until sensors have timed it, it stops short on purpose, so as never to pass a signal."
        return f"{loco} is still unknown. {why}", "waiting"
    if known.trips <= _FIRST_TRIPS:
        return f"{loco} is being learned. It may still stop short; each trip brings it closer.", "waiting"
    return f"{loco} is driven by its learned speeds.", "good"


def particulars(known: CalibrationView, scale: float) -> str:
    errors = [f"{round(error / scale * 1000):+}" for error in known.stop_errors[-_STOPS_SHOWN:]]
    stops = f"last stop errors {', '.join(errors)} mm on the model" if errors else "no stop measured yet"
    lag = f"lag {known.lag:.2f} s" if known.learned else "no lag found"
    return f"{counted(known.trips, 'trip')}  ·  {lag}  ·  {stops}"


def caution(link: Link) -> str:
    """For the train in focus, during and after each of its loco's first trips."""
    view = link.view.trains.get(link.train)
    loco = view.train.loco if view and view.journey else None
    known = link.railway.calibration(loco) if loco else None
    if known is None or known.as_declared or (known.learned and known.trips > _FIRST_TRIPS):
        return ""
    return f"{link.train} may stop short on its first trips, while the true speeds of {loco} are learned."
