"""Keeps the signals in step with the routes."""

from collections.abc import Callable, Mapping

from stellwerk.model import news
from stellwerk.model.aspects import STOP, Aspect, Main
from stellwerk.model.commands import Command, SetSignal
from stellwerk.model.layout import Layout, Signal
from stellwerk.model.notes import Note
from stellwerk.model.track import Port


class Signals:
    def __init__(self, layout: Layout, send: Callable[[Command], None], tell: Callable[[Note], None]) -> None:
        self._signals = {signal.at: signal for signal in layout.signals.values()}
        self._send = send
        self._tell = tell
        self._by_train: dict[str, set[Port]] = {}
        self.aspects: dict[str, Aspect] = {}  # all that do not show stop
        self.substitutes: set[Port] = set()  # they show Zs 1, whatever their route says

    def show(self, train: str, wanted: Mapping[Port, Aspect]) -> None:
        """The train's signals show these aspects, and any others that it had drop."""
        for port in sorted(self._by_train.pop(train, set()) - wanted.keys()):
            self.drop(port)
        self._by_train[train] = {port for port in wanted if port in self._signals}
        for port, aspect in wanted.items():
            if port in self._signals and port not in self.substitutes:
                self._set(port, aspect, train)

    def passed(self, train: str, port: Port) -> None:
        if port in self._signals:
            self._by_train.get(train, set()).discard(port)
            self.drop(port)

    def substitute(self, port: Port) -> None:
        self.substitutes.add(port)
        self._set(port, Aspect(Main.ZS1))

    def drop(self, port: Port) -> None:
        self.substitutes.discard(port)
        self._set(port, STOP)

    def repeat_all(self) -> None:
        """Real signals keep whatever they showed before the box started."""
        for signal in self._signals.values():
            if signal.drive:
                self._send(_command(signal, self.aspects.get(signal.name, STOP)))

    def _set(self, port: Port, aspect: Aspect, train: str | None = None) -> None:
        signal = self._signals[port]
        before = self.aspects.pop(signal.name, STOP)
        if aspect != STOP:
            self.aspects[signal.name] = aspect
        if aspect != before:
            self._tell(news.ASPECT(train, port.element, signal=signal.name, aspect=str(aspect)))
        if signal.drive and (command := _command(signal, aspect)) != _command(signal, before):
            self._send(command)


class SharedSignals(Signals):
    """Under moving block a signal can lie in several routes. It speaks to the train that comes next."""

    def __init__(
        self,
        layout: Layout,
        send: Callable[[Command], None],
        tell: Callable[[Note], None],
        next_to_pass: Callable[[Port], str | None],
    ) -> None:
        super().__init__(layout, send, tell)
        self._next_to_pass = next_to_pass
        self._wanted: dict[str, dict[Port, Aspect]] = {}

    def show(self, train: str, wanted: Mapping[Port, Aspect]) -> None:
        dropped = sorted(self._wanted.pop(train, {}).keys() - wanted.keys())
        self._wanted[train] = {port: aspect for port, aspect in wanted.items() if port in self._signals}
        for port in dropped:
            self._hand_on(port)
        for port in self._wanted[train]:
            if port not in self.substitutes:
                self._hand_on(port)

    def passed(self, train: str, port: Port) -> None:
        if port in self._signals:
            self._wanted.get(train, {}).pop(port, None)
            self._hand_on(port)

    def _hand_on(self, port: Port) -> None:
        train = self._next_to_pass(port)
        if aspect := self._wanted.get(train or "", {}).get(port):
            self.substitutes.discard(port)
            self._set(port, aspect, train)
        else:
            self.drop(port)


def _command(signal: Signal, aspect: Aspect) -> SetSignal:
    proceed = aspect.main not in (Main.HP0, Main.SH1, Main.ZS1)
    return SetSignal(signal.name, proceed, aspect.main.value if signal.drive and signal.drive.aspects else "")
