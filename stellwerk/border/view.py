"""A border as the desk shows it."""

from stellwerk.model.value import value


@value
class BorderView:
    neighbour: str
    tracks: tuple[str, ...] | None = None  # the last answer to an AskTracks; None if there was none
    trouble: str = ""  # why not
    asking: bool = False  # a newer answer is awaited
    reservation: str = ""  # in a sentence; it can be released
    halted: bool = False  # a train on its way in waits to be called on
    abroad: tuple[str, ...] = ()  # the box's own trains that have left through it
