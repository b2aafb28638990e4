import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stellwerk.files.json_document import read_json
from stellwerk.model.errors import UserError


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("json") / "some.json"

    def read(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_json(path)

    return read


def test_values_keep_their_lines_among_comments(read):
    document = read('/* a\n"b */ {\r\tone\n:1, // "x\n\'two\': ["// no", \n"a\\\nb",\n],"three":true}')
    assert document.root == {"one": "1", "two": ["// no", "ab"], "three": "true"}
    assert [document.line(where) for where in (["one"], ["two", 0], ["two", 1], ["three"])] == [3, 5, 6, 8]


@settings(max_examples=60)
@given(st.lists(st.text(max_size=8), max_size=3))
def test_any_string_is_read_as_json_means_it(read, strings):
    assert read(json.dumps({"key": strings})).root == {"key": strings}


@settings(max_examples=150)
@given(st.binary(max_size=30) | st.text("{}[]:,\"'\\/*\n a1-", max_size=12).map("{{a:{}}}".format))
def test_anything_is_read_or_refused_with_a_line(read, content):
    try:
        assert isinstance(read(content).root, dict)
    except UserError as error:
        assert "some.json, line " in str(error)


def test_endless_nesting_is_refused(read):
    with pytest.raises(UserError, match="nested"):
        read("[" * 5000)
