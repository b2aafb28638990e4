import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.dccex.decode import Banner, Garbage, Loco, Parser, Sensor, Track, Word
from tests.support.serial_line import pieces

CUTS = st.lists(st.integers(0, 2000), max_size=8)
FRAMES = {
    b"<iDCC-EX V-5.6.0 / MEGA G-1>": Banner("DCC-EX V-5.6.0 / MEGA G-1", (5, 6, 0)),
    b"<# 50>": Word.HEARTBEAT,
    b"<l 1234 0 192 17>": Loco(1234, 63, True),
    b"<l 3 0 127 -2147483648>": Loco(3, 126, False),
    b"<l 3 0 129 0>": Loco(3, 0, True),
    b"<l 3 -1 128 0>": Loco(3, 0, True),
    b"<p1>": Track(True, ""),
    b"<p0 A>": Track(False, "A"),
    b"<p1 MAIN>": Track(True, "MAIN"),
    b"<p2>": Word.OVERLOAD,
    b"<* TRACK A POWER OVERLOAD 2310mA (max 1500mA) *>": Word.OVERLOAD,
    b"<Q 7>": Sensor(7, True),
    b"<q 32767>": Sensor(32767, False),
    b"<X>": Word.REFUSED,
    b"<!PAUSED>": Word.PAUSED,
    b"<Q 7 22 1>": None,
    b"<H 1 1>": None,
    b"<O>": None,
    b"<jI 480 0>": None,
    '<m "Grüß Gott">'.encode(): None,
    b"<* TRACK A ALERT 1600mA *>": None,
    b"<* PARSING <Q 7> a>b *>": None,
}
NEAR_MISSES = st.lists(st.sampled_from([b"<", b">", b"*", b"\n", b" ", b"Q", b"l", b"1", b"p"])).map(b"".join)


def parse(parts):
    parser = Parser()
    return [message for part in parts for message in parser.feed(part)]


def whole(messages):
    return [message for message in messages if not isinstance(message, Garbage)]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_frame(frame):
    assert parse([frame + b"\r\n"]) == ([FRAMES[frame]] if FRAMES[frame] else [])


@pytest.mark.parametrize(
    "noise",
    [b"\xff\0", b"<Q 1", b"Q 1>", b"<Q x>", b"<l 3 0 256 0>", b"<l 3>", b"<p7>", b"<>", b"<\xfe>", b"<* a"],
)
def test_a_frame_is_found_behind_garbage(noise):
    assert parse([noise + b"<Q 7>\n"]) == [Garbage(noise), Sensor(7, True)]


def test_a_frame_that_never_ends_is_not_kept():
    assert parse([b"<", b"1" * 300, b"<Q 7>"]) == [Garbage(b"<" + b"1" * 300), Sensor(7, True)]


@given(st.lists(st.sampled_from(list(FRAMES))), st.sampled_from([b"", b"\n", b"\r\n"]), CUTS)
def test_frames_survive_any_cuts(frames, end, cuts):
    assert parse(pieces(end.join(frames), cuts)) == [FRAMES[frame] for frame in frames if FRAMES[frame]]


@given(st.binary(max_size=600) | NEAR_MISSES, CUTS)
def test_any_bytes_read_the_same_however_they_are_cut_and_hide_no_later_line(noise, cuts):
    data = noise + b"\n<Q 7>\n"
    messages = whole(parse(pieces(data, cuts)))
    assert messages == whole(parse([data]))
    assert messages[-1] == Sensor(7, True)
