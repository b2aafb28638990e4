"""What it takes to be let in by the broker, and what to tell someone who was not."""

import os
import socket
import ssl
from dataclasses import field

from stellwerk.model.errors import UserError
from stellwerk.model.value import value
from stellwerk.model.wiring import Mqtt

_KEYS = "under hardware > mqtt in the layout"
NO_ANSWER = f"does not answer. Check that it runs, the network, and host, port and tls {_KEYS}."
REFUSED_LOGIN = (
    f"refuses the login. Check username and password_env {_KEYS}, and the password in that variable."
)
CLOSED = "has closed the connection. Check that it runs, and the network."


@value
class Access:
    host: str
    port: int
    username: str | None
    password: str | None = field(repr=False)
    tls: ssl.SSLContext | None


class _TidySocket(ssl.SSLSocket):
    def do_handshake(self, block: bool = False) -> None:
        """paho leaves the socket open when this fails, and we try again for ever."""
        try:
            super().do_handshake(block)
        except OSError:
            self.close()
            raise


def prepare(mqtt: Mqtt) -> Access:
    """Reads certificates from the disk, so it blocks."""
    password = os.environ.get(mqtt.password_env) if mqtt.password_env else None
    if mqtt.password_env and password is None:
        raise UserError(
            f"The password for the MQTT broker at {mqtt.at} is missing. "
            f"Set the environment variable {mqtt.password_env} to it."
        )
    try:
        tls = ssl.create_default_context(cafile=mqtt.ca_file) if mqtt.tls or mqtt.ca_file else None
    except (OSError, ValueError) as error:
        cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else _reason(error)
        raise UserError(
            f"The certificate for the MQTT broker cannot be read from {mqtt.ca_file}: {cause}. "
            f"Check ca_file {_KEYS}."
        ) from None
    if tls:
        tls.sslsocket_class = _TidySocket
    return Access(mqtt.at.host, mqtt.at.port, mqtt.username, password, tls)


def explain(error: BaseException, access: Access) -> str:
    """Why no connection came about, as the rest of a sentence about the broker."""
    match error:
        case ssl.SSLCertVerificationError():
            return (
                f"shows a certificate that is not trusted: {error.verify_message.rstrip('.')}. "
                f"Check that ca_file {_KEYS} holds its authority, and that host is a name in it."
            )
        case ssl.SSLError() | ConnectionResetError() if access.tls:
            return f"does not complete the TLS handshake. Check port and tls {_KEYS}."
        case socket.gaierror() | UnicodeError():
            return f"has a host name that cannot be resolved. Check host {_KEYS}."
        case TimeoutError():
            return NO_ANSWER
    return f"cannot be reached: {_reason(error)}. Check that it runs, and host and port {_KEYS}."


def _reason(error: BaseException) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(".")
