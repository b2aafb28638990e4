"""The palette in force: take a colour when it is used. The style sheet names them ``$ink`` and so on."""

PANEL = "#0c1016"
WINDOW = "#151b24"
FIELD = "#10151c"
RAISED = "#222b38"
BORDER = "#2f3a4a"
INK = "#e6ebf2"
MUTED = "#97a4b6"
FAINT = "#566274"
ACCENT = "#5fd4f0"
STARK = "#ffffff"  # as far from the ground as can be
WHITE = "#ffffff"  # on a strong colour
ICON = "#c3cddb"

YELLOW = "#e8c838"
GREEN = "#2fd06c"
BLUE = "#3f8cff"
RED = "#f0403c"
GREY = "#7c8694"
AMBER = "#ffa53a"
VIOLET = "#d58cff"
PINK = "#ff7ab8"
LIME = "#c4f06a"

# Grounds with a tint, which are pale in the light theme, and what is written on them.
DARK_RED = "#4a1518"
DARK_AMBER = "#3d2a0e"
DARK_ACCENT = "#15414f"
DARK_BLUE = "#142f5c"
DARK_GREEN = "#14663a"
NEWS = "#0f2c36"
CARD = "#26161a"
PICKED = "#1f5d70"
ON_RED = "#ffe3e2"
ON_AMBER = "#ffe2b8"
BAD = "#ff7772"

# Filled, under white lettering.
STOP = "#c9211d"
STOP_LIT = "#e32b26"
STOP_DEEP = "#a3221f"
GO = "#14663a"
GO_LIT = "#1a7f49"

# On the panel.
NAME = "#d3dce8"
SMALL_NAME = "#a9b6c8"
SENSOR_NAME = "#7fb2c2"
FURNITURE = "#8995a6"
PLATFORM = "#3d4a5d"
WAGONS = "#b4bfce"
TAG = "#2a3545"
HALO = "#15485a"
HALO_EDGE = "#3199b8"

_DARK = {name: value for name, value in globals().items() if name.isupper()}
# A projector washes colours out, so each that draws a line or a letter has a contrast of 4.5 to white.
_LIGHT = _DARK | {
    "PANEL": "#ffffff",
    "WINDOW": "#eceff4",
    "FIELD": "#fbfcfd",
    "RAISED": "#dde3eb",
    "BORDER": "#aeb8c6",
    "INK": "#11161d",
    "MUTED": "#434e5e",
    "FAINT": "#8591a2",
    "ACCENT": "#006b8f",
    "STARK": "#000000",
    "ICON": "#2b3442",
    "YELLOW": "#8f6c00",
    "GREEN": "#087f35",
    "BLUE": "#1457d0",
    "RED": "#d01818",
    "GREY": "#646d7a",
    "AMBER": "#b04e00",
    "VIOLET": "#8428c4",
    "PINK": "#c2186f",
    "LIME": "#4c7500",
    "DARK_RED": "#ffdcda",
    "DARK_AMBER": "#ffeac4",
    "DARK_ACCENT": "#c2e6f4",
    "DARK_BLUE": "#cfdfff",
    "DARK_GREEN": "#b7ebc8",
    "NEWS": "#e2f4fb",
    "CARD": "#fff1f0",
    "PICKED": "#9fd4e8",
    "ON_RED": "#6e0b0b",
    "ON_AMBER": "#5c2b00",
    "BAD": "#b81212",
    "NAME": "#1b2430",
    "SMALL_NAME": "#3b4656",
    "SENSOR_NAME": "#1f6073",
    "FURNITURE": "#566173",
    "PLATFORM": "#b4bdca",
    "WAGONS": "#66738a",
    "TAG": "#e4e9f0",
    "HALO": "#c2e9f7",
    "HALO_EDGE": "#1586ad",
}
PALETTES: dict[str, dict[str, str]] = {"dark": _DARK, "light": _LIGHT}


def use(theme: str) -> None:
    """What is already on screen stays as it is."""
    globals().update(PALETTES[theme])


def named(name: str) -> str:
    """For tables that are made at import."""
    return str(globals()[name])
