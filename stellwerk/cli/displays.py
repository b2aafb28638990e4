"""The options for remote displays, which ``desk`` and ``run`` share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import click
from click.core import ParameterSource

from stellwerk.model.layout import Layout
from stellwerk.model.wiring import Displays, Endpoint, Mqtt

PASSWORD_VARIABLE = "STELLWERK_MQTT_PASSWORD"
_MQTT_PORT = 1883

_Command = TypeVar("_Command", bound=Callable[..., Any])


def _broker(_context: click.Context, _option: click.Parameter, text: str | None) -> Mqtt | None:
    if text is None:
        return None
    from stellwerk.devices.labnet.hosts import split_address

    user, _, address = text.rpartition("@")
    if ":" in user or "/" in text:
        raise click.BadParameter(f"write [USER@]HOST[:PORT], and put a password into {PASSWORD_VARIABLE}.")
    try:
        at = Endpoint(*split_address(address, _MQTT_PORT))
    except ValueError as error:
        raise click.BadParameter(f"{error}.") from None
    return Mqtt(at, user, PASSWORD_VARIABLE) if user else Mqtt(at)


def display_options(command: _Command) -> _Command:
    for option in (
        click.option(
            "--box-name", metavar="NAME", help="The box's name on the broker.  [default: the layout's]"
        ),
        click.option(
            "--broker",
            metavar="[USER@]HOST[:PORT]",
            callback=_broker,
            help="The displays' MQTT broker.  [default: the layout's]",
        ),
        click.option("--publish", is_flag=True, help="Serve remote displays, even from the twin."),
    ):
        command = option(command)
    return command


def publishing(layout: Layout, publish: bool, broker: Mqtt | None, box_name: str | None) -> Layout:
    """The layout with its displays as the options have them."""
    if not publish:
        if broker or box_name:
            raise click.UsageError("--broker and --box-name are for remote displays. Add --publish.")
        return layout
    displays = Displays(_broker_of(layout, broker), box_name or _name_of(layout), on_twin=True)
    return replace(layout, hardware=replace(layout.hardware, displays=displays))


def watch(name: str, broker: Mqtt | None, box_name: str | None) -> None:
    """``stellwerk desk --watch``. With neither a layout nor a name, any box on the broker will do."""
    from stellwerk.desk.display import application
    from stellwerk.files.layout import load_layout
    from stellwerk.runtime.displays.topics import box_level

    context = click.get_current_context()
    given = {
        key for key in context.params if context.get_parameter_source(key) is ParameterSource.COMMANDLINE
    }
    if others := given - {"name", "watch", "broker", "box_name"}:
        raise click.UsageError(f"--watch runs no railway, so it takes no --{min(others).replace('_', '-')}.")
    layout = load_layout(name) if "name" in given else None
    broker = _broker_of(layout, broker)
    box_name = box_name or (_name_of(layout) if layout else None)
    boxes = [box_level(box_name, twin=twin) for twin in (False, True)] if box_name else []
    app = application()
    from stellwerk.desk.watch.app import run_watch  # only now is Qt known to load

    run_watch(app, broker, boxes, layout)


def _broker_of(layout: Layout | None, given: Mqtt | None) -> Mqtt:
    """The layout's login goes to the layout's broker alone."""
    hardware = layout.hardware if layout else None
    own = hardware and (hardware.displays.broker if hardware.displays else hardware.mqtt)
    if found := given or own:
        return found
    raise click.UsageError("No broker is known. Give --broker HOST, or a layout with mqtt under hardware.")


def _name_of(layout: Layout) -> str:
    return layout.hardware.displays.name if layout.hardware.displays else layout.name
