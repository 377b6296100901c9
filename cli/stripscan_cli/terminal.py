"""Printing lines and tables that hold users' text."""

import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

SOME_REFUSED_STATUS = 4
NAMES_SHOWN = 5
LOG_WIDTH = 160


def console(stderr: bool = False) -> "Console":
    from rich.console import Console

    made = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not made.is_terminal:
        made.width = LOG_WIDTH
    return made


def printable(text: str, encoding: str) -> str:
    """A file's name may hold control characters, or ones that the terminal cannot encode."""
    text = "".join(character if character.isprintable() else "?" for character in text)
    return text.encode(encoding, "replace").decode(encoding)


def say(line: str, stderr: bool = False) -> None:
    target = console(stderr)
    target.print(printable(line, target.encoding), soft_wrap=True)


def on_windows() -> bool:
    return sys.platform == "win32"


def quoted(path: Path | str) -> str:
    """As it must be typed in this system's shell. cmd.exe knows only double quotes, which no Windows name holds."""
    if not on_windows():
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w.:\\/-]+", str(path)) else f'"{path}"'


def some(names: Sequence[str]) -> str:
    """How many there are, and the first few."""
    return f"{len(names):,} ({'; '.join(names[:NAMES_SHOWN])}{'; ...' if names[NAMES_SHOWN:] else ''})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` are flush left, and the figures after them flush right."""
    from rich import box
    from rich.table import Table

    target = console()
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for place, heading in enumerate(header):
        grid.add_column(
            printable(heading, target.encoding), justify="left" if place < text_columns else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(printable(cell, target.encoding) for cell in row))
    target.print(grid)
