"""Filling the templates of a batch's pages. Everything is escaped, and a page goes to disk as it is made."""

import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fhrcore.files import atomic
from stripscan.batch import wording
from stripscan.batch.results import Results


def write_page(name: str, results: Results, **values: Any) -> None:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    def link(path: Path | str) -> str:
        return quote(os.fsencode((results.folder / path).relative_to(results.folder).as_posix()))

    environment = Environment(
        loader=PackageLoader("stripscan.batch"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(link=link, figure=wording.figure)
    with atomic(results.reports[name]) as scratch, scratch.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(environment.get_template(name).generate(**values))
