"""One folder per device: a pure codec, a session without I/O, and a thin asyncio driver."""
