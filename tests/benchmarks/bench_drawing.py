"""The automatic drawing of large layouts: 2,000 elements in about a second, and 10,000 in a few."""

import time

from stellwerk.drawing import panel_for
from tests.support.lab import layout_of
from tests.support.networks import long_line, random_layout

SHAPES = {
    "double line with stations": long_line,
    "random ring": lambda elements: random_layout(1, size=elements * 3 // 5),
    "random line": lambda elements: random_layout(2, size=elements * 3 // 5),
}
TARGETS = {2_000: 1.5, 10_000: 5.0}  # seconds


def main():
    panel_for(layout_of(long_line(20)))  # loads the libraries
    missed = 0
    for name, text in SHAPES.items():
        for elements, target in TARGETS.items():
            layout, began = layout_of(text(elements)), time.process_time()
            panel_for(layout)
            took = time.process_time() - began
            print(f"{name}, {len(layout.track.elements)} elements: {took:.1f} s (target: {target})")
            missed += took > target
    return missed


if __name__ == "__main__":
    raise SystemExit(main())
