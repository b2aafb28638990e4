"""Commands for a DCC-EX station."""

STATUS = b"<s>"
HEARTBEAT = b"<#>"
SENSORS = b"<Q>"
POWER_ON = b"<1>"
POWER_OFF = b"<0>"
STOP_ALL = b"<!>"
RELEASE = b"<!R>"  # ends a latched stop; a firmware without one takes it for a stop-all

TOP_SPEED = 126
ROCO_LEAD = 4  # a Roco handset's number for an accessory is so much above DCC-EX's own


def drive(address: int, speed: int, forward: bool, emergency: bool = False) -> bytes:
    return b"<t %d %d %d>" % (address, -1 if emergency and not speed else speed, forward)


def query_loco(address: int) -> bytes:
    return b"<t %d>" % address


def function(address: int, number: int, on: bool) -> bytes:
    return b"<F %d %d %d>" % (address, number, on)


def accessory(number: int, output: bool) -> bytes:
    """By DCC-EX's own number. The four below 1 are decoder 0, which only the long form reaches."""
    if number > 0:
        return b"<a %d %d>" % (number, output)
    return b"<a 0 %d %d>" % (number + ROCO_LEAD - 1, output)


def aspect(number: int, value: int) -> bytes:
    return b"<A %d %d>" % (number, value)
