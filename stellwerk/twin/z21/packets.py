"""Framing: a datagram holds datasets of length, header and data; header 40 wraps an X-Bus message."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from operator import xor
from struct import Struct

X_BUS = 0x40
_HEAD = Struct("<HH")
_LONGEST = 1472


def dataset(header: int, data: bytes = b"") -> bytes:
    return _HEAD.pack(len(data) + _HEAD.size, header) + data


@lru_cache(maxsize=32768)  # every speed step of more than a hundred locos
def x_bus(*message: int) -> bytes:
    return dataset(X_BUS, bytes((*message, reduce(xor, message))))


NOT_UNDERSTOOD = x_bus(0x61, 0x82)


def split(datagram: bytes) -> Iterator[tuple[int, bytes]]:
    """Header and data of each dataset, up to the first with an impossible length.

    An X-Bus message comes without its check byte, and is skipped if that is wrong.
    """
    start = 0
    while start + _HEAD.size <= len(datagram):
        length, header = _HEAD.unpack_from(datagram, start)
        if length < _HEAD.size or start + length > len(datagram):
            return
        data = datagram[start + _HEAD.size : start + length]
        start += length
        if header != X_BUS:
            yield header, data
        elif not reduce(xor, data, 0):
            yield header, data[:-1]


def bundled(datasets: Iterable[bytes]) -> Iterator[bytes]:
    """As few datagrams as hold the datasets."""
    datagram = b""
    for one in datasets:
        if len(datagram) + len(one) > _LONGEST:
            yield datagram
            datagram = b""
        datagram += one
    if datagram:
        yield datagram
