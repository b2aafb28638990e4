"""Trains that run by themselves. This decides who gets on; the interlocking alone decides what is safe."""
