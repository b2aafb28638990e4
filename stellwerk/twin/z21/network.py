"""The station's clients, and the datagrams on their way to them."""

from collections.abc import Hashable
from dataclasses import field
from random import Random

from stellwerk.model.units import Seconds
from stellwerk.model.value import entity
from stellwerk.twin.agenda import Agenda

# The broadcast flags.
DRIVING = 0x1
R_BUS = 0x2
SYSTEM_STATE = 0x100
ALL_LOCOS = 0x10000
CAN_DETECTORS = 0x80000
LOCONET_DETECTORS = 0x08000000

_PATIENCE: Seconds = 60.0


@entity
class Client:
    address: Hashable
    expires: Seconds = 0.0
    flags: int = 0
    locos: list[int] = field(default_factory=list)  # subscribed addresses, oldest first


class Network:
    def __init__(self, agenda: Agenda, random: Random) -> None:
        self.outgoing: list[tuple[Hashable, bytes]] = []
        self.clients: dict[Hashable, Client] = {}
        self.breaks = 0  # how many faults cut the link
        self.loss = 0.0  # the share of datagrams that vanish, each way
        self._agenda = agenda
        self._random = random

    def carries(self) -> bool:
        """Whether the next datagram gets through."""
        return not (self.breaks or (self.loss and self._random.random() < self.loss))

    def heard(self, address: Hashable) -> Client:
        """Any datagram logs its sender on, afresh if it has been silent for over a minute."""
        now = self._agenda.now
        client = self.clients.get(address)
        if client is None or client.expires < now:
            self.clients = {known: c for known, c in self.clients.items() if c.expires >= now}
            client = self.clients[address] = Client(address)
        client.expires = now + _PATIENCE
        return client

    def take(self) -> list[tuple[Hashable, bytes]]:
        outgoing, self.outgoing = self.outgoing, []
        return outgoing

    def log_off(self, client: Client) -> None:
        self.clients.pop(client.address, None)

    def send(self, client: Client, datagram: bytes) -> None:
        if client.expires >= self._agenda.now and self.carries():
            self.outgoing.append((client.address, datagram))

    def broadcast(self, flag: int, datagram: bytes, asker: Client | None = None) -> None:
        """To the clients with this flag, and to the one that asked whatever its flags."""
        for client in self.clients.values():
            if client.flags & flag or client is asker:
                self.send(client, datagram)
