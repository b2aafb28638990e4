"""The most that a file of any format may hold. Beyond that it is refused before it costs time or memory."""

MAX_BYTES = 20_000_000
MAX_ELEMENTS = 50_000  # blocks, points and crossings together
MAX_DEPTH = 30
MAX_VALUES = 4_000_000  # keys, lists and mappings included
MAX_ITEMS = 200_000  # of one list or mapping
MAX_REPEATED_VALUES = 1_000_000  # by YAML aliases
VALUE_LENGTH = 20  # characters; there, a longer text counts as several values
MAX_KEY = 1024  # characters, as YAML has it for a key without a question mark
MAX_UNPACKED = 50_000_000  # bytes of a workbook
MAX_PARTS = 5000  # of its archive
MAX_PROBLEMS = 10_000

ELEMENT_KEYS = ("blocks", "points", "crossings", "sections")  # the top keys under which elements stand

TOO_LARGE = f"is larger than {MAX_BYTES // 1_000_000} MB."
TOO_MANY_ELEMENTS = f"there are more than {MAX_ELEMENTS:,} elements."
TOO_DEEP = f"values are nested more than {MAX_DEPTH} deep."
TOO_MANY_VALUES = f"there are more than {MAX_VALUES:,} values."
TOO_MANY_ITEMS = f"a list or mapping has more than {MAX_ITEMS:,} items."
TOO_MANY_REPEATS = f"aliases repeat more than {MAX_REPEATED_VALUES:,} values."
