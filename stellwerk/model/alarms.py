"""What the box raises when the railway does not behave. The guard's findings have codes ``guard.N``."""

from stellwerk.model.notes import Code
from stellwerk.model.records import Kind


def _alarm(name: str, template: str) -> Code:
    return Code(f"alarm.{name}", Kind.ALARM, template)


GHOST = _alarm("ghost", "{element} is occupied, and no train explains it (sensor {sensor}).")
OFF_ROUTE = _alarm(
    "off_route", "{train} has left its route at {element} and reached {reached} (sensor {sensor})."
)
OVERDUE = _alarm(
    "overdue", "{train} has missed sensor {sensor} of {element}: it has stalled, or the sensor is dead."
)
LOST_WAGON = _alarm(
    "lost_wagon",
    "{element} stays occupied behind {train}, which has lost a wagon or stalled (sensor {sensor}).",
)
STRAY_COUNT = _alarm("stray_count", "Sensor {sensor} at {element} has counted what no train explains.")
COUNT_MISMATCH = _alarm(
    "count_mismatch",
    "Sensor {sensor} has counted {counted:g} of the {expected} {what} of {train}. {element} stays occupied.",
)
EDGES_LOST = _alarm("edges_lost", "Edges of sensor {sensor} at {element} were lost, so its count is void.")
SENSORS_LOST = _alarm("sensors_lost", "There is no reading any more from {names}. Their track is unknown.")
FACING_UNKNOWN = _alarm("facing_unknown", "RailCom shows {train} in {element}, but not which way it faces.")
VANISHED = _alarm("vanished", "Sensor {sensor} no longer shows {train} in {element}.")
NOT_FOUND = _alarm("not_found", "The sensors do not agree that {train} stands in {element}.")
NOT_RESTORED = _alarm("not_restored", "{train} could not be restored: {cause}.")
NO_READING = _alarm("no_reading", "Sensor {sensor} of {element} gives no reading.")
HANDSET = _alarm("handset", "Someone else drove {loco} (address {address}). It has been stopped.")
POINTS_FAILED = _alarm("points_failed", "The command station did not confirm the command for {element}.")
POINTS_THROWN = _alarm("points_thrown", "Someone else threw {element}, which was locked.")
POWER_OFF = _alarm("power_off", "The track power is off.")
SHORT_CIRCUIT = _alarm("short_circuit", "There is a short circuit on the track.")
STATION_STOP = _alarm("station_stop", "The command station has stopped all trains.")
LINK_LOST = _alarm("link_lost", "The link to the command station is lost: {cause}")
NO_ZERO = _alarm("no_zero", "The command station did not confirm speed 0 for address {addresses}.")
NO_POWER = _alarm("no_power", "The command station did not switch the track power on.")
DEVICE = _alarm("device", "{device} reports a fault: {cause}")
FROZEN = _alarm("frozen", "The program stood still for {gap:.1f} s, so all trains were stopped.")
STORAGE = _alarm("storage", "{file} cannot be written: {cause}")
JAM = _alarm("jam", "{names} stand in each other's way, and no order of moves can free them.")
CORE_ERROR = _alarm("core_error", "An error inside the signal box stopped all trains: {error}")
