"""A program written against a release keeps working in every later one. Each release's record is never made again."""

import pytest

from tests.conftest import ROOT
from tests.promises.interface import survey

RELEASES = sorted((ROOT / "fixtures" / "formats").glob("interface-*.txt"))


@pytest.fixture(scope="module")
def today():
    return survey(ROOT / "docs" / "python.md")


def breaks(then, now):
    """What is gone, and what an old function, command or route has newly come to need."""
    offered = {line.split()[1] for line in then if line.startswith(("name ", "command ", "route "))}
    gone = {line for line in then - now if not line.startswith("needs ")}
    return sorted(gone | {line for line in now - then if line.startswith("needs ") and line.split()[1] in offered})


def test_all_that_a_release_offered_is_still_offered(today):
    assert RELEASES
    for record in RELEASES:
        assert breaks(set(record.read_text("utf-8").splitlines()), today) == [], record.name


def test_only_a_loss_or_a_new_need_is_a_break():
    then = {"name read", "position read path 0", "needs read path"}
    assert breaks(then, {"name read", "position read path 0", "name write", "needs write path"}) == []
    assert breaks(then, {"name read", "position read path 1", "needs read rate"}) == [
        "needs read rate",
        "position read path 0",
    ]
