from stellwerk.desk.plot.parts import Chart
from stellwerk.desk.widgets import Line


def test_a_line_that_is_too_long_never_shows_half_a_figure(themed, qtbot):
    whole = "Goods to Yard  ·  now 8 km/h at 812 m"
    qtbot.addWidget(line := Line(whole))
    shown = set()
    for width in range(40, 600, 3):
        line.resize(width, 20)
        shown.add(line.shown())
    assert {whole, "Goods to Yard"} < shown
    assert [text for text in shown if "·" in text] == [whole]


def test_the_figures_on_the_axis_of_a_low_chart_do_not_overlap(themed, qtbot):
    qtbot.addWidget(chart := Chart(11))
    axis = chart._grid.getItem(2, 0)
    for height in range(15, 200, 5):
        (spacing, _), *_ = axis.tickSpacing(0, 90, height)
        assert spacing / 90 * height >= 11
