"""The contents of the docks that start behind a tab. Each is imported only when it is first shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stellwerk.desk.commissioning.inputs import Inputs
    from stellwerk.desk.commissioning.points import PointsTest
    from stellwerk.desk.docks.alarms import Alarms
    from stellwerk.desk.docks.locking import LockingTable
    from stellwerk.desk.docks.rules import Rules
    from stellwerk.desk.docks.shunting import Shunting
    from stellwerk.desk.learning.dock import Learning
    from stellwerk.desk.traffic.board import Board
    from stellwerk.desk.traffic.graph import TrainGraph
    from stellwerk.desk.window import DeskWindow


def shunting(window: DeskWindow) -> Shunting:
    from stellwerk.desk.docks.shunting import Shunting

    return Shunting(window.link, window.panel)


def graph(window: DeskWindow) -> TrainGraph:
    from stellwerk.desk.traffic.graph import TrainGraph

    return TrainGraph(window.link, window.history, window.stage.toggle_graph)


def departures(window: DeskWindow) -> Board:
    from stellwerk.desk.traffic.board import Board

    return Board(window.link)


def learning(window: DeskWindow) -> Learning:
    from stellwerk.desk.learning.dock import Learning

    return Learning(window.link)


def locking(window: DeskWindow) -> LockingTable:
    from stellwerk.desk.docks.locking import LockingTable

    return LockingTable(window.link, window.panel)


def alarms(window: DeskWindow) -> Alarms:
    from stellwerk.desk.docks.alarms import Alarms

    return Alarms(window.link, window.panel)


def inputs(window: DeskWindow) -> Inputs:
    from stellwerk.desk.commissioning.inputs import Inputs

    return Inputs(window.link, window.panel)


def points(window: DeskWindow) -> PointsTest:
    from stellwerk.desk.commissioning.points import PointsTest

    return PointsTest(window.link, window.panel)


def rules(window: DeskWindow) -> Rules:
    from stellwerk.desk.docks.rules import Rules

    return Rules(window.link)
