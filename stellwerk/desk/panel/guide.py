"""What the panel shows to someone who has never sent a train."""

from stellwerk.box.view import Mode, View
from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.panel.tagging import Remark
from stellwerk.desk.panel.tools import Routing, Tool
from stellwerk.language import tr


def first_steps(view: View, tool: Tool | None) -> list[Remark]:
    """Nothing while trains are at work, or run by themselves."""
    if view.mode is not Mode.RUNNING or view.traffic.automatic or view.traffic.timetable:
        return []
    if tool:
        block = tool.nearest_free if isinstance(tool, Routing) else None
        return (
            [(block, tr("② Now click a lit block, such as {block}", block=block), Style.GUIDE)]
            if block
            else []
        )
    driven = [train for train in view.trains.values() if train.train.loco]
    if not driven or any(train.orders or train.throttle is not None for train in driven):
        return []
    return [
        (driven[0].block, tr("① Click a train, such as {train}", train=driven[0].train.name), Style.GUIDE)
    ]
