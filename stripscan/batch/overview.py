"""index.html: the whole batch at a glance, with counts by category, sorting and filters."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from fhrcore.guidelines import Guideline, get_guideline
from stripscan.batch.html import write_page
from stripscan.batch.results import STATUSES, Outcome, Results
from stripscan.batch.store import write_each
from stripscan.batch.summary import Rows, agreement_state, write_summary
from stripscan.batch.wording import CATEGORY_KINDS, STATUS_TITLES, UNCLASSIFIED

# The browser lays out this many rows at a time, however many there are.
ROWS_SHOWN = 100


@dataclass(frozen=True)
class Overview:
    """`unwritten` names each file that could not be written, with the cause."""

    rows: Rows
    unwritten: list[str]


def write_overview(results: Results, failed: Mapping[str, Outcome] | None = None) -> Overview:
    """Write summary.csv and index.html. `failed` outranks what is stored, where even a failure could not be."""
    rows = [(item, (failed or {}).get(item.job.name)) for item in results.items()]
    known = [(item, item.outcome() if failure is None or item.unusable_mark() else failure) for item, failure in rows]
    unwritten = write_each(partial(write_summary, results, known))
    unwritten += write_each(partial(_write_index, results, known, unwritten))
    return Overview(known, unwritten)


def _write_index(results: Results, rows: Rows, unwritten: list[str]) -> None:
    options = rows[0][0].job.options
    guideline = get_guideline(options.guideline)
    kind_of = partial(_category_kind, guideline)
    kinds = Counter(kind_of(outcome) for _, outcome in rows)
    in_doubt = Counter(kind_of(outcome) for _, outcome in rows if outcome.status == "review")
    names = [f"category {name}" if name.isupper() else name for name in (*guideline.categories, UNCLASSIFIED)]
    write_page(
        "index.html",
        results,
        rows=sorted(rows, key=lambda row: STATUSES.index(row[1].status)),
        statuses=Counter(outcome.status for _, outcome in rows),
        status_titles={status: STATUS_TITLES[status] for status in STATUSES},
        categories=[
            (kind, name, kinds[kind], in_doubt[kind]) for kind, name in zip(CATEGORY_KINDS, names, strict=True)
        ],
        kind_of=kind_of,
        # Sorted upwards, the worst come first.
        category_order={kind: rank for rank, kind in enumerate(("pathological", "suspicious", UNCLASSIFIED, "normal"))},
        guideline=guideline,
        method=options.method,
        rows_shown=ROWS_SHOWN,
        skipped=results.skipped(),
        agreement=agreement_state(results, rows),
        unwritten=unwritten,
    )


def _category_kind(guideline: Guideline, outcome: Outcome) -> str:
    """In the same words for every guideline. A recording with no analysis has none."""
    category = outcome.figures.get("category")
    if category in guideline.categories:
        return CATEGORY_KINDS[guideline.categories.index(category)]
    return UNCLASSIFIED if category else ""
