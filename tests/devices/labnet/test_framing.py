from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stellwerk.devices.labnet.codec import Decoder, Malformed, TooLong, Unsendable, encode
from stellwerk.devices.labnet.hosts import split_address

NAMES = st.lists(
    st.sampled_from([";", "end", "e", "nd", "ü", " ", "\n"]) | st.text(max_size=3), max_size=3
).map("".join)


def test_a_request_is_its_fields_and_an_end():
    assert encode("reserve", "localhost:35001", "Süd", "localhost:36000", "3") == (
        b"reserve;localhost:35001;S\xc3\xbcd;localhost:36000;3;end"
    )


@pytest.mark.parametrize("block", ["a;b", "end", "endstation", "a\n", "\ud800", "x" * 4096], ids=range(6))
def test_a_field_that_could_change_the_meaning_is_not_sent(block):
    with pytest.raises(Unsendable):
        encode("reserve", block, "3")


@given(st.lists(NAMES, min_size=1, max_size=5), st.integers(1, 40))
def test_whatever_is_sent_arrives_the_same_in_any_pieces(fields, size):
    with suppress(Unsendable):
        request, decoder = encode(*fields), Decoder()
        *early, last = [decoder.feed(request[at : at + size]) for at in range(0, len(request), size)]
        assert (any(early), last) == (False, tuple(fields))


@given(st.lists(st.binary(max_size=8) | st.sampled_from([b";end", b";", b"end"])))
def test_any_bytes_give_their_own_beginning_or_are_malformed(pieces):
    decoder = Decoder()
    with suppress(Malformed):
        if fields := next(filter(None, map(decoder.feed, pieces)), None):
            assert b"".join(pieces).startswith(";".join((*fields, "end")).encode())


def test_an_old_box_may_name_a_block_that_begins_with_end():
    assert Decoder().feed(b"reserve;endstation;3;end") == ("reserve", "endstation", "3")


def test_a_request_has_at_most_4_kb():
    assert Decoder().feed(b"x" * 4092 + b";end")
    with pytest.raises(TooLong):
        Decoder().feed(b"x" * 4093 + b";end")


def test_addresses():
    assert split_address("[::1]:80") == ("::1", 80)
    assert split_address("box", 21105) == ("box", 21105)
    for bad in ("box", ":80", "box:0", "box:65536", "box:²", "box:"):
        with pytest.raises(ValueError, match="HOST:PORT"):
            split_address(bad)
