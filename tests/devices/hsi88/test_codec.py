import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.hsi88.codec import Garbage, Parser, Registered, Report, Terminal, register
from tests.support.serial_line import pieces

CUTS = st.lists(st.integers(0, 500), max_size=8)
WORDS = st.integers(0, 0xFFFF) | st.sampled_from([0x0D0D, 0x690D, 0x6D01, 0x7430])
REPORTS = st.tuples(st.booleans(), st.dictionaries(st.integers(1, 31), WORDS, max_size=31))
NEAR_MISSES = st.lists(st.sampled_from(b"imst01\r\x00\x01\x02\xff"), max_size=60).map(bytes)


def spelt(polled, modules):
    entries = b"".join(bytes((module,)) + word.to_bytes(2, "big") for module, word in modules.items())
    return (b"m" if polled else b"i") + bytes((len(modules),)) + entries + b"\r"


def parse(parts):
    parser = Parser()
    return [frame for part in parts for frame in parser.feed(part)] + parser.give_up()


def whole(frames):
    return [frame for frame in frames if not isinstance(frame, Garbage)]


def test_two_modules_on_the_left_are_registered():
    assert register(2, 0, 0) == bytes.fromhex("730200000D")


@pytest.mark.parametrize(
    ("text", "kind", "fields"),
    [
        ("69010200050D", Report, (False, {2: 0b101})),
        ("6D020D0D0D0180000D", Report, (True, {13: 0x0D0D, 1: 0x8000})),
        ("730D0D", Registered, (13,)),
        ("74300D", Terminal, (False,)),
        ("74310D", Terminal, (True,)),
    ],
)
def test_frames_go_by_count(text, kind, fields):
    data = bytes.fromhex(text)
    assert parse([data]) == [kind(data, *fields)]


@pytest.mark.parametrize("noise", ["00FF", "6901", "691F", "69010100", "6920", "6D0100", "74", "73"])
def test_a_report_is_found_behind_noise(noise):
    report = spelt(False, {2: 5})
    frames = parse([bytes.fromhex(noise) + report])
    assert frames == [Garbage(bytes.fromhex(noise)), Report(report, False, {2: 5})]


@given(st.lists(REPORTS, max_size=4), CUTS)
def test_reports_survive_any_cuts(reports, cuts):
    frames = parse(pieces(b"".join(spelt(*report) for report in reports), cuts))
    assert [(frame.polled, frame.modules) for frame in frames] == reports


@given(st.binary(max_size=200) | NEAR_MISSES, CUTS)
def test_every_byte_is_a_frame_or_garbage_however_it_is_cut(data, cuts):
    frames = parse(pieces(data, cuts))
    assert b"".join(frame.data for frame in frames) == data
    assert whole(frames) == whole(parse([data]))
