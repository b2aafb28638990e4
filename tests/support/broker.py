"""A real Mosquitto on loopback, a second client on it, and the twin's stations behind that client."""

import asyncio
import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue

import paho.mqtt.client as paho
import pytest

from stellwerk.model.wiring import Endpoint, Mqtt

HOST = "127.0.0.1"
USER, PASSWORD = "box", "Weiche 7 – links"
PATIENCE = 30  # s


def program(name):
    places = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])
    found = shutil.which(name, path=places)
    if not found and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed; `make test` installs it")
    assert found, f"{name} is not installed"
    return found


def free_port():
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


async def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        await asyncio.sleep(0.005)


def certificate(folder, name, *options):
    """NAME.pem and NAME.key: an authority's, unless the options say who signs it."""
    key = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", f"{name}.key")
    options = options or ("-addext", "keyUsage=keyCertSign")
    command = [
        program("openssl"),
        "req",
        "-x509",
        *key,
        "-subj",
        f"/CN={name}",
        "-out",
        f"{name}.pem",
        *options,
    ]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return str(folder / f"{name}.pem")


class Broker:
    """``rights`` are lines of an access list for USER."""

    def __init__(self, folder, *, login=False, tls=False, rights=None, settings=()):
        self.port = free_port()
        self.login = login
        self.ca_file = None
        self._folder = folder
        self._process = None
        lines = [
            f"user {getpass.getuser()}",
            "set_tcp_nodelay true",
            f"allow_anonymous {str(not login).lower()}",
        ]
        if login:
            command = [program("mosquitto_passwd"), "-c", "-b", "passwords", USER, PASSWORD]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            lines.append("password_file passwords")
        if rights:
            (folder / "rights").write_text("\n".join([f"user {USER}", *rights, ""]))
            lines.append("acl_file rights")
        lines += [*settings, f"listener {self.port} {HOST}"]
        if tls:
            self.ca_file = certificate(folder, "lab")
            extensions = ("-addext", f"subjectAltName=IP:{HOST}", "-addext", "basicConstraints=CA:false")
            certificate(folder, "broker", "-CA", "lab.pem", "-CAkey", "lab.key", *extensions)
            lines += ["certfile broker.pem", "keyfile broker.key"]
        (folder / "mosquitto.conf").write_text("\n".join([*lines, ""]))

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def wiring(self, **changes):
        """With a login, the password is expected in MQTT_PASSWORD."""
        keys = {"at": Endpoint(HOST, self.port), "tls": bool(self.ca_file), "ca_file": self.ca_file}
        login = {"username": USER, "password_env": "MQTT_PASSWORD"} if self.login else {}
        return Mqtt(**keys | login | changes)

    def start(self):
        log = self._folder / "mosquitto.log"
        with log.open("w") as stream:
            command = [program("mosquitto"), "-c", "mosquitto.conf"]
            self._process = subprocess.Popen(command, cwd=self._folder, stdout=stream, stderr=stream)
        deadline = time.monotonic() + PATIENCE
        while " running" not in log.read_text():
            assert self._process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.005)

    def kill(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)

    @contextmanager
    def client(self, *filters):
        with ExitStack() as stack:
            yield Client(self, filters, stack)


class Client:
    """Someone else on the broker. It shares no code with the driver."""

    def __init__(self, broker, filters, stack):
        self.messages = []
        answers = SimpleQueue()
        self._client = client = paho.Client(paho.CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        client.on_message = lambda _, __, message: self.messages.append(message)
        client.on_connect = client.on_subscribe = lambda *_: answers.put(None)
        if broker.login:
            client.username_pw_set(USER, PASSWORD)
        if broker.ca_file:
            client.tls_set(broker.ca_file)
        client.connect(HOST, broker.port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.loop_start()
        stack.callback(client.loop_stop)
        stack.callback(client.disconnect)
        answers.get(timeout=PATIENCE)
        if filters:
            client.subscribe([(pattern, 2) for pattern in filters])
            answers.get(timeout=PATIENCE)

    @property
    def heard(self):
        return [f"{message.topic} {message.payload.decode()}" for message in list(self.messages)]

    def publish(self, topic, payload, retain=False):
        self._client.publish(topic, payload, 2, retain).wait_for_publish(PATIENCE)


async def serve_stations(twin, client):
    """Runs the twin in real time: it obeys what the client hears, and its sensors publish through it."""
    began, obeyed = time.monotonic(), 0
    twin.deliver(0, "mqtt", ("connect", 0, None))
    twin.deliver(0, "mqtt", ("subscribe", 0, ("sensor/#",)))
    while True:
        now = time.monotonic() - began
        for message in client.messages[obeyed:]:
            twin.deliver(now, "mqtt", ("publish", 0, message.topic, message.payload, message.retain))
            obeyed += 1
        twin.advance(now)
        for kind, *details in twin.collect("mqtt"):
            if kind == "message":
                client.publish(*details)
        await asyncio.sleep(0.005)
