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
