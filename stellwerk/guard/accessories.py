"""Which accessories may be switched: those whose address moves nothing that the guard watches over."""

from stellwerk.model.layout import Layout


def harmless_accessories(layout: Layout) -> set[str]:
    drives = (
        *(junction.drive for junction in layout.track.junctions.values()),
        *(signal.drive for signal in layout.signals.values()),
        *(uncoupler.drive for uncoupler in layout.uncouplers.values()),
    )
    taken = {(drive.bus, drive.address) for drive in drives if drive}
    if mqtt := layout.hardware.mqtt:
        taken |= {("mqtt", mqtt.start_topic), ("mqtt", mqtt.stop_topic)}
    return {
        name
        for name, drive in layout.accessories.items()
        if drive.bus != "relay" and (drive.bus, drive.address) not in taken
    }
