"""The command as a whole: its version, its help, and arguments and hints on Windows."""

import errno
import re
from importlib import metadata
from pathlib import Path

import pytest

import fhrcore
from fhrcore import files
from fhrcore.simulate import simulate
from stripscan_cli import main, terminal
from stripscan_cli.wildcards import expand_wildcards


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def windows(monkeypatch):
    for module in (main, terminal):
        monkeypatch.setattr(module, "on_windows", lambda: True)


def test_the_version(command):
    assert command("--version")[:2] == (0, f"stripscan {metadata.version('stripscan')}\n")


@pytest.mark.parametrize("name", ["", *main.COMMANDS])
def test_help_shows_no_python_types(command, name):
    status, shown, _ = command(f"{name} --help")
    assert (status, "Usage" in shown) == (0, True)
    assert not re.findall(r"<[\w\[\],| ]+>", shown)
    assert "<=" not in shown


def test_on_windows_brackets_are_part_of_a_name_and_a_star_is_a_pattern(command, windows):
    for name, minutes in [("scan[1].fhr", 2), ("scan1.fhr", 3)]:
        fhrcore.write(simulate(minutes), name)
    assert "2.0 minutes" in command("convert scan[1].fhr -o a.csv")[1]
    assert "2.0 minutes" in command("convert scan[1].* -o b.csv")[1]
    assert expand_wildcards(["export", "*.fhr", "*.png"]) == ["export", "scan1.fhr", "scan[1].fhr", "*.png"]
    assert expand_wildcards(["batch", "*.fhr"]) == ["batch", "*.fhr"]


def test_hints_are_quoted_for_the_shell(monkeypatch):
    assert terminal.quoted("my results") == "'my results'"
    monkeypatch.setattr(terminal, "on_windows", lambda: True)
    assert [*map(terminal.quoted, ["my results", "R&D", r"C:\ctg\out"])] == ['"my results"', '"R&D"', r"C:\ctg\out"]


def test_a_summary_that_is_open_in_excel_is_named_at_the_end(command, no_workers, windows, monkeypatch):
    real = Path.replace

    def replace(path, target):
        if Path(target).name == "summary.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(files, "RETRY_DELAYS_S", ())
    Path("cut.fhr").write_text("cut")
    status, shown, errors = command("batch cut.fhr -o R&D")
    assert (status, Path("R&D/index.html").exists()) == (3, True)
    assert 'stripscan view "R&D"' in shown
    assert re.search("summary.csv cannot be written.*Excel", errors.splitlines()[-1])
