"""The manual's links lead somewhere, and its commands exist."""

import re

import pytest

from tests.conftest import ROOT
from tests.promises.interface import command_line

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page
def test_no_link_is_dead(page):
    links = re.findall(r'(?:\]\(|src=")(?!https?:)([^)" ]+)', page.read_text("utf-8"))
    assert [link for link in links if not leads_somewhere(page, link)] == []


@pytest.fixture(scope="module")
def commands():
    return command_line().commands


@each_page
def test_each_command_and_its_flags_exist(page, commands):
    lines = re.findall(r"(?:^ *|`|bin/|Scripts\\)stripscan ([a-z]+)([^`\n]*)", _code(page), re.MULTILINE)
    for name, rest in lines:
        flags = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(re.findall(r" (--?[a-z][a-z-]*)", rest)) <= {*flags, "--help"}, name + rest


def _code(page):
    pieces = re.findall(r"```.*?```|^    [^\n]*|`[^`]+`", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    return "\n".join(pieces)
