"""The panel of a layout: the one in its file, or else an automatic drawing."""

from stellwerk.model.layout import Layout
from stellwerk.model.panel import Panel


def panel_for(layout: Layout) -> Panel:
    if layout.panel:
        return layout.panel
    # Imported here so that a hand-placed panel does not wait for networkx and NumPy to load.
    from stellwerk.drawing.automatic import draw

    return draw(layout.track)
