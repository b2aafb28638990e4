import asyncio
import json

from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtWidgets import QAbstractButton, QMenuBar

from stellwerk.box.view import Occupancy
from stellwerk.desk.watch.panel import WatchPanel
from stellwerk.desk.watch.window import WatchWindow
from stellwerk.files.layout import load_layout
from stellwerk.runtime.displays import feed as feeds
from stellwerk.runtime.displays.feed import Feed
from stellwerk.runtime.displays.topics import payload, topic
from stellwerk.runtime.displays.watcher import Watcher
from tests.support.broker import Broker, until
from tests.support.displays import busy_demo, spoiled


def test_the_window_is_veiled_unless_it_is_live(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(feeds, "STALE_AFTER", 1000)
    _, messages = busy_demo()
    alarm = {"message": "Something <b>stands</b> here.", "element": "Loco shed", "train": None}
    state = payload(json.loads(messages["state"]) | {"alarms": [alarm]})

    async def check(broker, box):
        watcher = Watcher(broker.wiring(), ["demo"])
        window = WatchWindow(watcher, load_layout("oval"))
        qtbot.addWidget(window)
        window.show()

        async def shows(headline, condition=lambda: True):
            def seen():
                window.catch_up()
                return (window.veil.words[0] if window.veil.isVisible() else None) == headline and condition()

            await until(seen)
            window.grab()

        await shows("WAITING FOR THE SIGNAL BOX")
        assert {state.occupancy for state in window.panel.shown.elements.values()} == {Occupancy.UNKNOWN}
        box.publish(topic("demo", "layout"), messages["layout"], retain=True)
        box.publish(topic("demo", "heartbeat"), b"\xff", retain=False)
        await until(lambda: watcher.feeds["demo"]._layout)
        box.publish(topic("demo", "state"), state, retain=True)
        box.publish(topic("demo", "state"), b"[]")
        await shows(None, lambda: "Skipped" in window.footer.text() and window.mode.text() == "● In service")
        texts = [label.text for label in window.panel.view.labels()]
        assert alarm["message"] in texts and any("Railbus" in text for text in texts)
        assert not window.findChildren(QAbstractButton) and not window.findChildren(QMenuBar)

        monkeypatch.setattr(feeds, "STALE_AFTER", 0)
        await shows("STALE", lambda: window.mode.text() == "✕ Not live")
        for word in ("lost", "closed"):
            box.publish(topic("demo", "status"), payload({"run": "r", "status": word}))
            await shows(f"SIGNAL BOX {word.upper()}")
        broker.kill()
        await shows("NO CONNECTION")
        await watcher.close()

    with Broker(tmp_path) as broker, broker.client() as box:
        asyncio.run(check(broker, box))


def test_whatever_state_is_accepted_can_be_drawn(qtbot):
    _, messages = busy_demo()
    feed = Feed()
    for kind, raw in messages.items():
        feed.receive(0, kind, raw, True)
    panel = WatchPanel(feed.picture.layout)
    qtbot.addWidget(panel)
    panel.resize(900, 500)
    panel.show()

    @settings(max_examples=150)
    @given(st.data())
    def check(data):
        feed.receive(0, "state", data.draw(spoiled(messages["state"])), False)
        panel.show_view(feed.picture.view, feed.picture.state.alarms)
        assert panel.scene.train_lines.keys() == feed.picture.view.trains.keys()

    check()
    assert feed.skipped
