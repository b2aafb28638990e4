"""What the guard is told of trains that come from a neighbour or leave for one."""

from typing import cast

from stellwerk.guard.counters import Counter
from stellwerk.guard.picture import Picture
from stellwerk.guard.reckoning import Table
from stellwerk.model.border import FIRST_GUEST, DeclareApproach, DeclareExit, DeclareGuest, DeclareLeft
from stellwerk.model.commands import Declaration, Drive
from stellwerk.model.stock import Loco


def believe(picture: Picture, declaration: Declaration) -> str | None:
    """Says why not, if it does not fit the layout or the picture."""
    borders = picture.layout.borders
    match declaration:
        case DeclareGuest(loco, present):
            if not (borders and loco.guest and loco.address >= FIRST_GUEST):
                return f'"{loco.name}" can be no neighbour\'s loco'
            named = cast(dict[str, Loco], picture.layout.locos)  # the guard's own copy
            if present:
                named[loco.name] = picture.locos[loco.address] = loco
                picture.tables[loco.address] = Table(loco.speeds)
            else:
                del named[loco.name], picture.locos[loco.address], picture.tables[loco.address]
        case DeclareApproach(train):
            rake = picture.rakes.get(train)
            if not (rake and rake.loco and rake.loco.guest and rake.course.way[0].passage.element in borders):
                return f'"{train}" is no neighbour\'s train at a border'
            rake.blind = True
        case DeclareExit(train, port):
            rake = picture.rakes.get(train)
            if rake is None or (port and not any(way.exit == port for way in borders.values())):
                return f'"{train}" cannot leave the layout at {port}'
            rake.exit = port
            picture.disturb(rake.course.way[-1].passage.element)
        case DeclareLeft(train):
            rake = picture.rakes.get(train)
            if not (rake and rake.loco and rake.exit and rake.exit == rake.course.authority):
                return f'"{train}" has had no authority to leave the layout'
            if not rake.loco.guest:
                picture.abroad.add(rake.loco.address)
    return None


def is_crossed(picture: Picture, counter: Counter) -> bool:
    """It is at the open end of a border block, and a train may leave or come there."""
    port = counter.ports[0]
    way = picture.layout.borders.get(port.element)
    if way is None or way.exit != port:
        return False
    rakes = (stretch.rake for stretch in picture.on[port.element])
    return any(rake.exit == port or (rake.loco and rake.loco.guest) for rake in rakes)


def runs_abroad(picture: Picture, command: Drive) -> bool:
    """The loco has left through a border, so the neighbour answers for where it runs."""
    loco = picture.locos.get(command.address)
    allowed = loco is not None and command.steps == loco.steps and 0 < command.step <= loco.max_step
    return allowed and command.address in picture.abroad and not picture.halted
