"""An MQTT broker and the lab's stations behind it."""

from stellwerk.twin.counterpart import Bench
from stellwerk.twin.mqtt.stations import Stations


def open_counterpart(bench: Bench) -> Stations:
    return Stations(bench)
