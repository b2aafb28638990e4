"""The simulated railway behind a simulated z21. It knows the truth, and judges the box by it."""

from stellwerk.twin.judge import Finding
from stellwerk.twin.twin import Twin
from stellwerk.twin.wiring import wire_for_twin

__all__ = ["Finding", "Twin", "wire_for_twin"]
