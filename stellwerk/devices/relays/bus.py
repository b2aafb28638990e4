"""An I²C bus that opens itself when needed, and says in words what is wrong with it."""

import errno
from contextlib import suppress

from stellwerk.model.errors import UserError


class Bus:
    """Its calls block. Making one raises UserError if smbus2 is missing."""

    def __init__(self, number: int) -> None:
        try:
            from smbus2 import SMBus
        except ImportError:
            raise UserError(
                'The relay card needs Linux and the library smbus2. Install it with "pip install smbus2".'
            ) from None
        self._open = SMBus
        self._number = number
        self._bus: SMBus | None = None

    def write(self, address: int, byte: int) -> str | None:
        """None, or what failed and the cure."""
        try:
            if self._bus is None:
                self._bus = self._open(self._number)
        except OSError as error:
            return self._unopened(error)
        try:
            self._bus.write_byte(address, byte)
        except OSError as error:
            self.close()
            return (
                f"The relay card does not answer at {address:#04x} on I²C bus {self._number} "
                f"({error.strerror or error}). Check its supply and its cable, and compare "
                f'"i2cdetect -y {self._number}" with hardware > relays > addresses in the layout.'
            )
        return None

    def close(self) -> None:
        bus, self._bus = self._bus, None
        if bus is not None:
            with suppress(OSError):
                bus.close()

    def _unopened(self, error: OSError) -> str:
        bus = f"The relay card's I²C bus /dev/i2c-{self._number}"
        if error.errno == errno.ENOENT:
            return (
                f'{bus} does not exist. Enable I²C with "sudo raspi-config nonint do_i2c 0", '
                "and check hardware > relays > bus in the layout."
            )
        if error.errno in (errno.EACCES, errno.EPERM):
            return (
                f'{bus} cannot be opened: permission denied. Run "sudo usermod -aG i2c $USER", '
                "and log in again."
            )
        return f"{bus} cannot be opened: {error.strerror or error}. Check hardware > relays > bus."
