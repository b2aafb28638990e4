"""The lab's two TCP protocols: between signal boxes, and from a box to a train unit."""
