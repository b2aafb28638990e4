"""The simulated railway behind simulated devices. It knows the truth, and judges the box by it."""

from stellwerk.twin.judge import Finding
from stellwerk.twin.twin import Twin
from stellwerk.twin.wiring import wire_for_twin, wire_to_z21

__all__ = ["Finding", "Twin", "wire_for_twin", "wire_to_z21"]
