"""The reads from tables that the latest agreement report used, kept so that they can be shared without the tables."""

import json
from dataclasses import asdict, replace

from fhrcore.agreement.findings import Findings
from fhrcore.agreement.reads import Read, Reads
from fhrcore.errors import InputError
from fhrcore.files import write_atomically
from stripscan.batch import blind_reads
from stripscan.batch.results import SCHEMA, Results

FILE_NAME = "reads.json"


def naming(guideline: str, read: Read) -> Read:
    """With a category that names no guideline filed under this one."""
    if read.findings.category is None:
        return read
    categories = {guideline: read.findings.category, **read.categories}
    return replace(read, findings=replace(read.findings, category=None), categories=categories)


def keep_reads(results: Results, reads: Reads, guideline: str) -> None:
    rows = [asdict(naming(guideline, read)) for read in reads.rows if read.source != blind_reads.SOURCE]
    write_atomically(results.state / FILE_NAME, json.dumps({"schema": SCHEMA, "reads": rows}))


def kept_reads(results: Results) -> Reads:
    path = results.state / FILE_NAME
    try:
        rows = [
            Read(**row | {"window_min": tuple(row["window_min"]), "findings": Findings(**row["findings"])})
            for row in json.loads(path.read_bytes())["reads"]
        ]
    except FileNotFoundError:
        rows = []
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError("this is damaged; make the agreement report again", path) from error
    return Reads(tuple(rows), ())
