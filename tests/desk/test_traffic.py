"""The lab clock, timetables and automatic operation, worked with the mouse."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from stellwerk.desk.panel.lettering import Style
from stellwerk.desk.traffic.clock import wall_clock
from stellwerk.files.layout import find_layout
from stellwerk.model.timetable import DAY
from tests.desk.signaller import RIGHT, junction

GOODS = ("at: West, facing: b}", "at: West, facing: b, circuit: [South, Yard], dwell: 1}")
RAILCAR = ("at: North, facing: a}", "at: North, facing: a, circuit: [Yard, North], dwell: 1}")
HEADS = "train,number,place,arrival,departure\n"


def tick(desk, box):
    desk.click(box, QPoint(7, box.height() // 2))


def listed(desk, train):
    """Its cells by their heads, and the lines beneath it."""
    tree = desk.window.trains.content.tree
    (item,) = tree.findItems(train, Qt.MatchFlag.MatchExactly)
    shown = (n for n in range(tree.columnCount()) if not tree.isColumnHidden(n))
    cells = {tree.headerItem().text(n): item.text(n) for n in shown}
    return cells | {"lines": [item.child(n).text(0) for n in range(item.childCount())]}


def board_rows(board):
    model = board.table.model()
    shown = [n for n in range(model.columnCount()) if not board.table.isColumnHidden(n)]
    return [[model.index(row, n).data() for n in shown] for row in range(model.rowCount())]


def open_timetable(desk, text):
    (desk.window.link.file.parent / "plan.csv").write_text(HEADS + text, encoding="utf-8")
    if not desk.dialogs():
        desk.press("Timetable…")
    dialog = desk.dialog()
    desk.type(dialog.name, "plan.csv")
    desk.press("Open", dialog)
    return dialog


def test_the_clock_starts_at_the_time_of_day_and_is_set_paused_and_sped_up(desk):
    clock = desk.window.header.clock
    assert (wall_clock() - desk.window.link.clock + 1) % DAY < 60
    desk.press("Pause the clock")
    desk.click(clock.face)
    form = desk.dialog()
    desk.type(form.time, "soon")
    desk.press("Set", form)
    assert "such as 9:05" in form.problem.text()
    desk.type(form.time, "23:59:58")
    desk.press("Set", form)
    assert clock.face.text() == "23:59:58" and "paused" in desk.hint and not desk.dialogs()
    desk.choose(clock.speed, "× 10")
    desk.press("Start the clock")
    desk.until(lambda: clock.face.text().startswith("00:00:"))
    assert desk.railway.pace.speed == 10


def test_the_speed_is_switched_there_and_back_under_a_moving_train(open_desk, datagrams):
    desk = open_desk(junction(("length: 9000", "length: 700")))
    railway, speed = desk.railway, desk.window.header.clock.speed
    desk.send("Goods", "Line")
    desk.until(lambda: desk.twin.speed("Goods"))
    for choice in ("× 5", "× 10"):
        desk.choose(speed, choice)
        desk.until(lambda: railway.fast)
        heard, since = len(datagrams.by_twin), railway.now()
        desk.until(lambda since=since: railway.now() > since + 3)
        assert len(datagrams.by_twin) == heard
        desk.choose(speed, "× 1")
        desk.until(lambda heard=heard: len(datagrams.by_twin) > heard)
        assert not railway.fast and desk.twin.speed("Goods")
    desk.choose(speed, "× 10")
    desk.await_arrival("Goods", "Line")
    assert abs(desk.twin.stop_error("Goods")) < 8
    assert not desk.twin.findings and not desk.view.alarms


def test_a_timetable_shows_its_errors_then_its_warnings_and_starts_when_told(desk):
    dialog = open_timetable(desk, "Gods,7,West,,9:00\nGoods,,Suoth,9:01,\n")
    desk.until(dialog.problems.isVisible)
    first, second = dialog.problems.toPlainText().splitlines()
    assert first.startswith("plan.csv, row 2") and '"Goods"' in first and '"South"' in second
    assert not desk.view.traffic.paused

    open_timetable(desk, "Goods,7,West,,9:00\nGoods,,South,9:00:05,9:01\nGoods,,Line,9:02,\n")
    desk.until(lambda: desk.view.traffic.timetable)
    briefing = desk.dialog()
    assert "row 4: Goods cannot be at Line by 09:02:00" in briefing.warnings.toPlainText()
    assert desk.window.header.clock.face.text() == "08:59:50" and desk.view.traffic.paused
    assert not any(label.style.value.wraps for label in desk.written().values())
    board = desk.window.departures.content
    desk.until(lambda: board_rows(board))
    assert board_rows(board) == [
        ["09:00:00", "7", "Goods", "West", "Line", "West", "on time", "standing"],
        ["09:01:00", "7", "Goods", "South", "Line", "South", "on time", ""],
        ["09:02:00", "7", "Goods", "Line", "ends", "Line", "on time", ""],
    ]
    desk.press("Start", briefing)
    assert not desk.dialogs()

    desk.press("Hold the train, or release it")
    desk.pick("It has no driver")
    desk.railway.pace.set_speed(30)
    desk.until(
        lambda: listed(desk, "Goods")["Delay"].startswith("+") and board_rows(board)[0][6] != "on time"
    )
    row = listed(desk, "Goods")
    assert (row["No."], row["Next"], row["Activity"]) == ("7", "South", "held")
    assert row["lines"] == ["Goods is held. It has no driver."] and board_rows(board)[0][7] == "held"
    assert "1 late" in desk.window.traffic.state.text()
    desk.choose(board.place, "Line")
    assert [cells[:4] for cells in board_rows(board)] == [["09:02:00", "7", "Goods", "ends"]]
    desk.right_click("Goods", "Release the train")
    desk.until(lambda: desk.said("traffic.calls"))
    desk.press("End")
    desk.pick("End the timetable for all trains")
    assert desk.view.traffic.timetable is None and "Delay" not in listed(desk, "Goods")


def test_the_shipped_timetable_is_offered_and_its_graph_drawn_scrolled_and_saved(open_desk, tmp_path):
    desk = open_desk(find_layout("five-stations").read_text(encoding="utf-8"))
    desk.window.link.file = find_layout("five-stations")
    desk.press("Timetable…")
    desk.press("Use this layout's own timetable", desk.dialog())
    desk.until(lambda: desk.view.traffic.timetable)
    desk.press("Start", desk.dialog())
    small = desk.window.graph.content
    desk.until(lambda: small.canvas.chart)
    desk.press("Train graph")
    unseen, graph = small.canvas.chart, desk.window.stage.graph.graph
    desk.railway.pace.set_speed(50)
    desk.until(lambda: desk.said("traffic.calls") and graph.canvas.chart.now > 10 * 3600 + 101)
    desk.railway.pace.set_speed(1)
    chart = graph.canvas.chart
    assert small.canvas.chart is unseen and graph.line.currentText() == "A – D – C – B – E – A"
    railbus, (start, end) = chart.threads["Railbus 5"], chart.axis.bands["E"]
    assert start < railbus.driven[0][-1][0] < end and start < railbus.planned[0][1][0] < end
    line = [box for box in railbus.blocked if box.high - box.low == 240]  # B-E 1
    assert len(line) == 1 and 10 * 3600 + 10 < line[0].since < line[0].until < 10 * 3600 + 100

    at = QPointF(graph.canvas.mapTo(desk.window, graph.canvas.rect().center()))
    QTest.wheelEvent(desk.window.windowHandle(), at, QPoint(0, -120))
    assert graph.canvas.chart.start > chart.start
    desk.press("Now")
    assert graph.canvas.chart.start == chart.start
    for name in ("graph.png", "graph.svg"):
        desk.press("Save the train graph as PNG or SVG")
        desk.type(desk.dialog().name, name)
        desk.press("Save", desk.dialog())
        desk.until(lambda name=name: name in desk.hint)
    assert QImage(str(tmp_path / "graph.png")).width() == 1200
    assert "Railbus 5" in (tmp_path / "graph.svg").read_text(encoding="utf-8")
    desk.press("Back to the panel")
    assert desk.panel.isVisible()


def test_a_train_given_a_circuit_joins_and_waits_quietly_at_a_held_signal(desk):
    bar = desk.window.traffic
    assert not bar.master.isEnabled()
    desk.right_click("Goods", "Edit…")
    fields = (form := desk.dialog()).automatic
    desk.type(fields.circuit, "suoth")
    desk.press("Place", form)
    assert '"South"' in form.refusal.text()
    desk.type(fields.circuit, "south")
    desk.click(fields.add)
    desk.key(Qt.Key.Key_Down)  # to Yard
    desk.key(Qt.Key.Key_Return)
    desk.type(fields.dwell, "3")
    desk.type(fields.priority, "2")
    desk.press("Place", form)
    desk.right_click("Goods", "Edit…")
    desk.press("Place", desk.dialog())
    train = desk.view.trains["Goods"].train
    assert (train.circuit, train.dwell, train.priority) == (("South", "Yard"), 3, 2)

    desk.right_click("A", "Hold the signal at stop")
    desk.click("Railcar")
    desk.key(Qt.Key.Key_Escape)
    desk.press("Automatic: off")
    desk.until(lambda: listed(desk, "Goods")["lines"] == ["Signal A is held at stop."])
    assert listed(desk, "Goods")["Activity"] == "waiting" and desk.window.link.train == "Railcar"
    assert "held" not in desk.hint and not any(label.style.value.wraps for label in desk.written().values())
    desk.railway.pace.set_speed(10)
    tick(desk, bar.directions["down"])
    desk.right_click("A", "Release the signal")
    desk.until(lambda: listed(desk, "Goods")["lines"] == ["The down trains are stopped."])
    tick(desk, bar.directions["down"])
    tick(desk, bar.pass_through)
    assert desk.view.traffic.pass_through and not desk.view.traffic.stopped
    desk.press("Automatic: on")
    assert not desk.view.traffic.automatic


def test_a_train_whose_routes_are_set_by_hand_asks_for_them_and_drives_itself(open_desk):
    desk = open_desk(junction(GOODS))
    tree = desk.window.trains.content.tree
    desk.click(tree.viewport(), tree.visualItemRect(tree.topLevelItem(0)).center(), button=RIGHT)
    desk.pick("Set its routes by hand")
    desk.press("Automatic: off")
    desk.until(lambda: "Goods waits for its way to South" in desk.hint)
    desk.click("Goods")
    desk.hover("South")
    assert desk.hint.startswith("Click to set the way of Goods to South")
    desk.click("South")
    desk.railway.pace.set_speed(10)
    desk.until(lambda: desk.said("traffic.calls") == ["Goods calls at South."])


def test_a_move_that_would_jam_the_others_is_warned_of_before_and_after_the_click(open_desk):
    desk = open_desk(junction(RAILCAR, ("at: West", "at: South")))
    desk.right_click("P", "Hold the signal at stop")
    desk.press("Automatic: off")
    desk.until(lambda: desk.view.traffic.duties["Railcar"].waits_for)
    desk.click("Goods")
    desk.hover("West")
    warning = "With Goods in West, Railcar could not get on."
    assert warning in desk.hint and desk.written()[warning].style is Style.WAITING
    desk.click("West")
    assert desk.hint == warning and warning in desk.written() and desk.view.trains["Goods"].orders


def test_a_narrow_window_drops_what_it_would_have_to_cut(open_desk):
    desk = open_desk(find_layout("demo").read_text(encoding="utf-8"))
    open_timetable(desk, "Railbus,123456789,Ahlenried,,9:00\nRailbus,123456789,Birkwalde,9:05,\n")
    desk.until(lambda: desk.view.traffic.timetable)
    board, ticks = desk.window.departures.reveal(), desk.window.traffic.directions.values()
    for width, named, numbered in ((2400, "Up (Ahlenried → Birkwalde)", True), (960, "Up", False)):
        desk.window.resize(width, 600)
        desk.until(lambda named=named: next(iter(ticks)).text() == named and board_rows(board))
        desk.until(lambda numbered=numbered: ("123456789" in board_rows(board)[0]) is numbered)
        desk.until(lambda: all(each.width() >= each.sizeHint().width() for each in ticks))
