"""From bytes to YAML, which all formats share."""

import unicodedata

import pytest

from stellwerk.files.document import Document
from stellwerk.files.limits import MAX_BYTES
from tests.files.samples import problems
from tests.support.large_files import ALIASES

TEXT = "format: 1\nblocks:\n  Süd: {length: 5, station: Straße}\n"
READ = {"format": "1", "blocks": {"Süd": {"length": "5", "station": "Straße"}}}
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "f.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Document.read(path)

    return read


@pytest.mark.parametrize(
    "saved",
    [
        *(TEXT.encode(encoding) for encoding in ENCODINGS),
        TEXT.encode() + b"# \xff",
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace(" ", "\N{NO-BREAK SPACE}"),
        unicodedata.normalize("NFD", TEXT),
        f"{TEXT}...\n",
        '{"format": 1,\n"blocks":\n{"S\\u00fcd": {"length": 5, "station": "Stra\\u00dfe"}}}',
    ],
)
def test_it_reads_the_same_however_it_was_saved(read, saved):
    document = read(saved)
    assert document.root == READ
    assert document.line(["blocks", "Süd", "length"]) == 3


def test_a_merge_yields_to_the_keys_beside_it(read):
    assert read("a: &a {x: 1, y: 2}\nb: {<<: *a, y: 3}").root["b"] == {"x": "1", "y": "3"}


def test_a_tag_builds_no_object(read):
    assert read("a: !!python/object/apply:builtins.abs [-1]").root == {"a": ["-1"]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("# only a comment\n", "line 1: the file is empty"),
        ("- a\n- b", 'line 1: the file must be a list of "key: value" lines'),
        ("a: 1\nb: {c: 1\nd: 2", "that begins on line 2). A comma or a closing bracket is missing."),
        ("a: Lab: 2", "put quotes round a text that holds a colon."),
        ("a:\t@home", "Put quotes round a text that begins with a sign."),
        ('a: "b\nc: 1', "A closing quote is missing."),
        ("a:\n  b: {}\n   c: 1", "Indent the line as far as the others"),
        ("a:\n\tb: 1", "line 2: this is not valid YAML: found character that cannot start any token. Indent"),
        ("```yaml\na: 1\n```", "Remove the lines that begin with ```"),
        ("a: 1\n---\nb: 2", "line 3: a second document begins here"),
        ("a: 1\nb: *c", "line 2: *c refers to nothing above it."),
        ("a: &a [*a]", "line 1: *a refers to nothing above it."),
        ("a: 1\n[b]: 2", "line 2: a key must be plain text"),
        ("a: {<<: 1}", 'line 1: "<<" must refer to a mapping.'),
        ("a: " + "[" * 40 + "]" * 40, "line 1: values are nested more than 30 deep."),
        (ALIASES, "line 7: aliases repeat more than 1,000,000 values."),
        (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 300}]", "line 2: aliases repeat more than"),
        (f"? {'x' * 1025}\n: 1", "line 1: a key is longer than 1,024 characters."),
        ("a:\n- &0 [x]\n" + "".join(f"- &{n + 1} [*{n}]\n" for n in range(40)), "line 30: values are nested"),
        ("a: ü\nb: \x07", "line 2: this is not a text file"),
        (b"\x89PNG\r\n\x1a\n\0\0", "line 2: this is not a text file"),
        (TEXT.encode() + b"name: \xff", "line 4: a character is not UTF-8."),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_what_cannot_be_read_gets_the_line_and_the_cause(read, content, message):
    (found,) = problems(read, content)
    assert "f.yaml, line " in found and message in found


def test_a_huge_file_is_refused(read):
    assert problems(read, b" " * (MAX_BYTES + 1))[0].endswith("f.yaml: is larger than 20 MB.")
