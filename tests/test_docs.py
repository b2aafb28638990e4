"""The manual has every command, option, alarm and package, and its links lead somewhere."""

import re
from pathlib import Path

import click
import pytest

from stellwerk.cli import main
from stellwerk.guard import findings
from stellwerk.model import alarms, border_notes, rule_notes
from stellwerk.model.notes import Code
from stellwerk.model.records import Kind

ROOT = Path(__file__).parents[1]
README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def links(page):
    """Each as a file and an anchor."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    parts = (target.partition("#") for target in targets if "://" not in target)
    return [((page.parent / file).resolve() if file else page, anchor) for file, _, anchor in parts]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def rows(name):
    """Of the page's tables, each as the heads' cells."""
    found = []
    for table in re.findall(r"(?m)(?:^\|.*\n)+", prose(DOCS / name)):
        heads, _, *lines = ([c.strip() for c in re.split(r"(?<!\\)\|", line)] for line in table.splitlines())
        found += (dict(zip(heads, cells, strict=True)) for cells in lines)
    return found


def cured(name, pattern):
    return {code for row in rows(name) if row.get("Cure") for code in re.findall(pattern, row["Code"])}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_and_anchor_leads_somewhere(page):
    for file, anchor in links(page):
        assert file.exists(), file
        assert not anchor or anchor in anchors(file), f"{file.name}#{anchor}"


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) - {file for file, _ in links(README)} == set()
    assert set((DOCS / "images").iterdir()) - {file for page in PAGES for file, _ in links(page)} == set()


def test_every_command_is_described_with_exactly_its_options():
    text, context = prose(DOCS / "commands.md"), click.Context(main)
    parts = re.findall(r"(?m)^### `stellwerk (\S+)((?:.|\n(?!#))*)", text)
    parts += re.findall(r"(?m)^\| `stellwerk (\S+)(.*)", text)
    described = {name: set(re.findall(r"`(--?[a-z][\w-]*)", part)) for name, part in parts}
    commands = filter(
        lambda each: each[1], ((n, main.get_command(context, n)) for n in main.list_commands(context))
    )
    assert described == {
        name: {
            flag for p in command.params if isinstance(p, click.Option) and not p.hidden for flag in p.opts
        }
        for name, command in commands
    }


def test_every_alarm_has_its_cure():
    codes = [each for module in (alarms, border_notes, rule_notes) for each in vars(module).values()]
    raised = {code.name for code in codes if isinstance(code, Code) and code.kind is Kind.ALARM}
    for source in (ROOT / "stellwerk").rglob("*.py"):
        for line in re.findall(r".*\bALARM\b.*", source.read_text(encoding="utf-8")):
            raised.update(re.findall(r'"([a-z]+\.[a-z_]+)"', line))
    assert cured("faults.md", r"`([a-z]+\.[a-z_]+)`") == raised


def test_every_code_of_the_guard_has_its_cure():
    assert cured("guard.md", r"\d+") == {str(code.value) for code in findings.Code}


def test_the_architecture_names_every_package():
    named = {name for row in rows("architecture.md") for name in re.findall(r"\w+", row.get("Package", ""))}
    assert named == {file.parent.name for file in (ROOT / "stellwerk").glob("*/__init__.py")}
