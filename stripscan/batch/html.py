"""Filling the templates of a batch's pages. Everything is escaped, and a page goes to disk as it is made."""

import base64
import hashlib
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from fhrcore.files import atomic
from stripscan.batch import wording
from stripscan.batch.plain import without_flags
from stripscan.batch.results import Results
from stripscan.report.wording import METHOD_WORDS

if TYPE_CHECKING:
    from jinja2 import Environment

TEMPLATES = Path(__file__).parent / "templates"


def write_page(name: str, results: Results, **values: Any) -> None:
    """One of the batch's own reports, from the template of the same name."""
    fill(name, results.reports[name], **values)


def fill(template: str, path: Path, **values: Any) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(_environment().get_template(template).generate(**values))


def content_policy() -> str:
    """A Content-Security-Policy under which these pages work, and no other script does.

    Any style is allowed, so that the pages which an earlier release wrote keep theirs.
    """
    script = base64.b64encode(hashlib.sha256(_asset("page.js").encode()).digest()).decode()
    return (
        f"default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'; script-src 'sha256-{script}'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def _asset(name: str) -> str:
    return (TEMPLATES / name).read_text(encoding="utf-8")


def _link(relative_path: Path | str) -> str:
    return quote(os.fsencode(relative_path.as_posix() if isinstance(relative_path, Path) else relative_path))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(link=_link, figure=wording.figure, plain=without_flags)
    environment.globals.update(asset=_asset, plural=wording.plural, method_words=METHOD_WORDS)
    return environment
