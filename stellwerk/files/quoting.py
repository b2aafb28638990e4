"""Values written so that YAML reads them back unchanged."""

import json
import re

from stellwerk.model.wiring import Input

_PLAIN = re.compile(r"[^\W\d]([\w ./-]*\w)?")
_YAML_WORDS = ("null", "true", "false", "yes", "no", "on", "off")


def quoted(name: str) -> str:
    """Bare where that is safe, even between brackets and for other YAML readers."""
    if _PLAIN.fullmatch(name) and name.lower() not in _YAML_WORDS:
        return name
    if name.isprintable():
        return json.dumps(name, ensure_ascii=False)
    letters = (
        json.dumps(c, ensure_ascii=False)[1:-1] if c.isprintable() else f"\\U{ord(c):08x}" for c in name
    )
    return f'"{"".join(letters)}"'


def input_text(wire: Input) -> str:
    address = wire.address
    typed = quoted(address) if isinstance(address, str) else json.dumps(address)
    return f"{{{wire.bus}: {typed}{', invert: true' if wire.invert else ''}}}"
