import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from stellwerk.files.state_text import text_of

_NAMES = st.text(st.characters(exclude_categories=["Cs"]), min_size=1, max_size=8)
_ROWS = st.lists(st.fixed_dictionaries({"element": _NAMES, "moving": st.booleans()}), max_size=2)
_VALUES = _NAMES | st.integers() | st.none() | st.lists(_NAMES, max_size=3) | _ROWS


@settings(max_examples=150, derandomize=True)
@given(
    st.dictionaries(_NAMES, _VALUES | st.dictionaries(_NAMES, _VALUES, max_size=3), min_size=1, max_size=3)
)
@example({"trains": {"x" * 2000: {"loco": "NO"}, "007": {"loco": "1.10"}, "a: #b": {}}})
def test_a_yaml_library_reads_back_what_was_written(content):
    assert yaml.safe_load(text_of(content)) == content
