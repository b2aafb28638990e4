import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from stellwerk.files.state import load_state, save_state
from stellwerk.model.errors import UserError
from stellwerk.model.events import Started
from stellwerk.model.stock import Train
from stellwerk.model.track import Lie
from stellwerk.runtime.storage import STATE_FILE, Storage
from tests.runtime.loopback import codes, undisturbed
from tests.support.lab import DATA, Lab, layout_of

SAMPLE = DATA / "state-format-1.yaml"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="limits the size of files")


def test_the_frozen_sample_of_format_1_still_loads_and_saves_unchanged(tmp_path):
    layout = layout_of("halt.yaml")
    state = load_state(SAMPLE, layout)
    goods, wagons = state.trains
    assert goods.train == Train("Goods", (12, 16, 12), "V100", 1, "passenger", 2, 10, ("West", "Track 1"), 30)
    assert [(s.passage.element, s.start, s.end) for s in goods.spans] == [("W1", 15, 25), ("Track 1", 0, 30)]
    assert wagons.train == Train("007", (20,))
    assert replace(state, trains=()) == Started(
        (),
        backward=("Goods",),
        in_motion=("Goods",),
        in_doubt=("007",),
        closed=("Track 2",),
        clamped=(("W1", Lie.STRAIGHT),),
        counters=(("reset_section", 3),),
        suspect=("West",),
    )
    save_state(tmp_path / STATE_FILE, layout, state)
    assert load_state(tmp_path / STATE_FILE, layout) == state


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda text: text.replace(b"format: 1", b"format: 2"), "format .*2.* is not known"),
        (lambda text: text[: text.index(b"leave")], r"state\.yaml, line 14"),
        (lambda text: text.replace(b"[20.0]", b"[-20.0]"), "007 > vehicles"),
        (lambda text: b"", r"state\.yaml"),
        (lambda text: bytes(len(text)), r"state\.yaml"),
        (lambda text: bytes(range(255, 0, -1)), r"state\.yaml"),
    ],
)
def test_a_damaged_or_newer_state_is_refused_and_left_as_it_is(tmp_path, damage, complaint):
    (tmp_path / STATE_FILE).write_bytes(damaged := damage(SAMPLE.read_bytes()))
    with pytest.raises(UserError, match=f"(?s){complaint}.*move it away"):
        Lab("halt.yaml", state=tmp_path)
    assert (tmp_path / STATE_FILE).read_bytes() == damaged
    (tmp_path / STATE_FILE).unlink()
    Lab("halt.yaml", state=tmp_path).close()


def test_a_train_that_the_layout_no_longer_holds_is_reported_and_its_record_kept(tmp_path):
    shutil.copy(SAMPLE, tmp_path / STATE_FILE)
    lab = Lab((DATA / "halt.yaml").read_text().replace("V100", "V200"), state=tmp_path)
    lab.close()
    assert "alarm.not_restored" in lab.alarms and list(lab.view().trains) == ["007"]
    assert [copy.read_bytes() for copy in tmp_path.glob("state-*.yaml")] == [SAMPLE.read_bytes()]


def test_a_second_box_on_the_folder_is_refused_until_the_first_has_closed(tmp_path):
    first = Lab("halt.yaml", state=tmp_path)
    with pytest.raises(UserError, match="another signal box is using"):
        Lab("halt.yaml", state=tmp_path)
    first.close()
    Lab("halt.yaml", state=tmp_path).close()


def test_what_a_crash_left_of_a_save_is_removed(tmp_path):
    (tmp_path / ".state.0123abcd.yaml").write_text("format: 1\ntra")
    Lab("halt.yaml", state=tmp_path).close()
    assert not list(tmp_path.glob(".state*"))


def test_each_outage_is_reported_once_and_the_state_is_saved_when_it_ends(tmp_path):
    layout = layout_of("halt.yaml")
    storage = Storage(layout, tmp_path, None)

    def failures(closed):
        state = replace(storage.start, closed=(closed,))
        storage.flush(state)
        found = storage.attend(0, lambda: state)
        storage.flush(state)
        return len(found)

    for closed in ("West", "W1"):
        (tmp_path / STATE_FILE).unlink(missing_ok=True)
        (tmp_path / STATE_FILE).mkdir()
        assert [failures(closed), failures(closed)] == [1, 0]
        (tmp_path / STATE_FILE).rmdir()
        assert failures(closed) == 0 and load_state(tmp_path / STATE_FILE, layout).closed == (closed,)
    storage.close(storage.start)


@on_linux
def test_a_full_disk_raises_one_alarm_and_the_train_still_stops_in_its_block(tmp_path):
    from resource import RLIMIT_FSIZE, prlimit

    def attempt(bench):
        box = bench.run("move: Goods, to: Near", options=("--state", bench.folder / "state"))
        bench.until(lambda: not bench.twin.standing or box.poll() is not None)
        prlimit(box.pid, RLIMIT_FSIZE, (0, 0))
        bench.until(lambda: bench.twin.standing)
        bench.wait(0.5)
        box.terminate()
        return bench.report(box)

    report, bench = undisturbed(tmp_path, attempt)
    assert codes(report) == ["alarm.storage"]
    assert bench.twin.spans("Goods")[-1].passage.element == "Near" and abs(bench.twin.stop_error("Goods")) < 8
    for doubted in (["Goods"], []):  # the last save is of no use, so the operator is asked, but only once
        lab = Lab((bench.folder / "layout.yaml").read_text(), state=bench.folder / "state")
        assert [alarm.note.train for alarm in lab.view().alarms] == doubted
        lab.recover()
        lab.close()


@on_linux
def test_a_run_on_the_virtual_clock_does_not_outrun_the_news_of_a_full_disk(tmp_path):
    from resource import RLIMIT_FSIZE, setrlimit

    command = [
        sys.executable,
        "-m",
        "stellwerk",
        "run",
        DATA / "run-round.yaml",
        "--json",
        "--state",
        tmp_path,
    ]
    run = subprocess.run(
        command, capture_output=True, preexec_fn=lambda: setrlimit(RLIMIT_FSIZE, (150_000,) * 2)
    )
    report = json.loads(run.stdout)
    assert (run.returncode, run.stderr, codes(report)) == (1, b"", ["alarm.storage"])
    assert [move["result"] for move in report["moves"]] == ["arrived", "arrived"]
