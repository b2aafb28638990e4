"""Ten relay points through the real driver, in real time, until the last blade is home. Target: under 5 s."""

import asyncio
from contextlib import ExitStack
from importlib.util import find_spec
from itertools import pairwise
from unittest.mock import patch

from stellwerk.devices.relays import driver as relays
from stellwerk.model.commands import DeclareLie
from stellwerk.model.track import Lie
from tests.support.pi import HIGH, Pi, ladder, until

TARGET = 5.0  # s
NAMES = [f"W{n}" for n in range(1, 11)]


async def measure(batches):
    pi = Pi(ladder())
    with ExitStack() as stack:
        pi.install(lambda *what: stack.enter_context(patch.object(*what)))
        async with pi.driving(relays) as driver:
            await driver.wait_for_link(None)
            driver.send([DeclareLie(name, Lie.STRAIGHT) for name in NAMES])
            began = pi.clock()
            for batch in batches:
                pi.throw(**dict.fromkeys(batch, Lie.DIVERGING))
                await until(lambda: driver.settled)
            await until(lambda: set(pi.lies(*NAMES)) == {Lie.DIVERGING})
            took = pi.clock() - began
    assert not pi.twin.findings
    high = [(time, byte) for time, address, byte in pi.writes if address == HIGH]
    return took, [off - on for (on, byte), (off, _) in pairwise(high) if byte < 0xF8]


def main():
    if not (find_spec("smbus2") and find_spec("gpiod")):
        print("skipped: this needs smbus2 and gpiod")
        return False
    missed = False
    for name, batches in {"at once": [NAMES], "one after another": [[name] for name in NAMES]}.items():
        took, pulses = asyncio.run(measure(batches))
        missed |= took >= TARGET
        print(
            f"ten points ordered {name}: {took:.2f} s (target: under {TARGET:g} s), "
            f"{len(pulses)} pulses, the longest {max(pulses) * 1000:.0f} ms"
        )
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
