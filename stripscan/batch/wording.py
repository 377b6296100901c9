"""The agreement report as tables of text, which the terminal and the page both show."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fhrcore.agreement.findings import CATEGORIES, CONDITIONS
from fhrcore.agreement.statistics import PROPORTIONS

Json = dict[str, Any]
UNDEFINED = "–"
UNCLASSIFIED = "unclassified"
CATEGORY_KINDS = (*CATEGORIES, UNCLASSIFIED)
STATUS_TITLES = {
    "refused": "Refused",
    "review": "To review",
    "pending": "Not read yet",
    "ok": "Read",
    "unusable": "Unusable",
}
METHOD_WORDS = {
    "learned": "stripscan's own way to find the baseline and events, fitted to recordings that experts had marked",
    "row-histogram": "a simple check on the baseline, which takes the level that the trace lies on most often",
}
LEFT_OUT = {
    "reads_without_scan": "Reads with no scan",
    "empty_reads": "Reads that say nothing",
    "scans_without_read": "Scans with no read",
    "refused_scans": "Refused scans",
    "not_analysed": "Cases that a method could not analyse",
    "no_consensus": "Cases on which the readers tied",
    "unclassified": "Cases that a method left unclassified",
}
ERROR, BIAS, LIMITS = "Mean absolute error (bpm)", "Mean difference (bpm)", "Limits of agreement (bpm)"
SAME, LINEAR_KAPPA = "Same category", "Kappa, linear weights"
PAIR_COUNTS = {"Cases": "n", "Both": "tp", "First only": "fn", "Second only": "fp", "Neither": "tn"}
PROPORTION_TITLES = dict(zip(PROPORTIONS, ("Sensitivity", "Specificity", "PPV", "NPV"), strict=True))


@dataclass(frozen=True)
class TextTable:
    """The first cell of each row is its label. An interval follows its figure in brackets."""

    title: str
    header: list[str]
    rows: list[list[str]]


def figure(value: float | None, decimals: int = 1) -> str:
    return UNDEFINED if value is None else f"{value:z.{decimals}f}"


def method_tables(report: Json) -> list[TextTable]:
    """A table for each finding that was read, with a column for each method."""
    columns = dict(report["methods"])
    if report["counts"]["cases_to_review"]:
        columns[f"{report['method']}, without review scans"] = report["without_review"]

    def table(title: str, parts: list[Json], rows_of: Callable[[Json], dict[str, str]]) -> Iterator[TextTable]:
        if any(part["n"] or part.get("unanswered") for part in parts):
            cells = [rows_of(part) for part in parts]
            yield TextTable(title, ["", *columns], [[label, *(each[label] for each in cells)] for label in cells[0]])

    tables = [*table("Baseline", [each["baseline"] for each in columns.values()], _baseline_rows)]
    for condition in CONDITIONS:
        tables += table(condition.capitalize(), [each[condition] for each in columns.values()], _accuracy_rows)
    categories = [each["category"] for each in columns.values()]
    tables += table(f"Category ({report['guideline'].upper()})", categories, _category_rows)
    for name in CATEGORIES:
        tables += table(f"{name.capitalize()} against the rest", [each[name] for each in categories], _accuracy_rows)
    return tables


def confusion_tables(report: Json) -> list[TextTable]:
    return [
        _confusion(f"Categories: readers (rows) against {method}", figures["category"])
        for method, figures in report["methods"].items()
        if figures["category"]["n"] or figures["category"]["unanswered"]
    ]


def reader_tables(report: Json) -> list[TextTable]:
    """For each finding, a row for each pair of readers who both gave it."""
    readers = report["readers"]
    kinds = {
        "baseline": ("baseline", _baseline_rows, ["Cases", "Pearson r", ERROR, BIAS, LIMITS]),
        **{name: (name, _reader_condition_rows, list(PAIR_COUNTS)) for name in CONDITIONS},
        "category": (
            f"category (Fleiss' kappa {figure(readers['fleiss_kappa'], 2)})",
            _category_rows,
            ["Cases", SAME, LINEAR_KAPPA],
        ),
    }
    tables = []
    for finding, (title, rows_of, labels) in kinds.items():
        cells = {
            " and ".join(pair["readers"]): rows_of(pair[finding]) for pair in readers["pairs"] if pair[finding]["n"]
        }
        if cells:
            rows = [[pair, *(its[label] for label in labels)] for pair, its in cells.items()]
            tables.append(TextTable(f"Between readers: {title}", ["", *labels], rows))
    return tables


def overview(report: Json) -> str:
    counts, readers = report["counts"], report["readers"]["names"]
    reference = f"the consensus of {len(readers)} readers" if len(readers) > 1 else "the reads"
    text = (
        f"Compared with {reference}: {counts['recordings_compared']:,} of {plural(counts['recordings'], 'recording')}"
    )
    if counts["cases"] != counts["recordings_compared"]:
        text += f", in {counts['cases']:,} windows"
    if counts["cases_to_review"]:
        text += f" ({counts['cases_to_review']:,} still to review)"
    return text + ". Brackets hold 95 % intervals."


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def place(entry: Json) -> str:
    """A file, with its window or its row if it has one."""
    if "row" in entry:
        return f"{entry['file']} (row {entry['row']} of {entry['source']})"
    start, end = entry.get("start_min", 0), entry.get("end_min")
    if end is None:
        return f"{entry['file']}, from {round(start, 1):g} min" if start else entry["file"]
    return f"{entry['file']}, {round(start, 1):g}–{round(end, 1):g} min"


def remark(entry: Json) -> str:
    """What else a list of things left out says of one of them."""
    if "reasons" in entry:
        return " | ".join(f"{method}: {reason}" for method, reason in entry["reasons"].items())
    return entry.get("reason") or ", ".join(entry.get("findings") or entry.get("methods", ()))


def findings_text(findings: Json) -> str:
    parts = [] if findings["baseline_bpm"] is None else [f"{figure(findings['baseline_bpm'])} bpm"]
    parts += [name for name in CONDITIONS if findings[name]]
    if not parts:
        parts += [f"no {name}" for name in CONDITIONS if findings[name] is False]
    return ", ".join(filter(None, [*parts, findings["category"]]))


def _span(ends: Sequence[float] | None, decimals: int = 1) -> str:
    return " to ".join(figure(end, decimals) for end in ends) if ends else UNDEFINED


def _with_interval(figures: Json, name: str, decimals: int) -> str:
    interval = figures[f"{name}_ci"]
    return figure(figures[name], decimals) + (f" ({_span(interval, decimals)})" if interval else "")


def _percent(share: float | None, interval: Sequence[float] | None = None) -> str:
    if share is None:
        return UNDEFINED
    text = "100 %" if share == 1 else f"{100 * share:.2f} %"
    return f"{text} ({_span([100 * end for end in interval])})" if interval else text


def _baseline_rows(figures: Json) -> dict[str, str]:
    return {
        "Cases": str(figures["n"]),
        "Readers, mean ± SD (bpm)": f"{figure(figures['reference_mean_bpm'])} ± {figure(figures['reference_sd_bpm'])}",
        "Method, mean ± SD (bpm)": f"{figure(figures['mean_bpm'])} ± {figure(figures['sd_bpm'])}",
        "Pearson r": _with_interval(figures, "pearson_r", 3),
        "Regression R²": figure(figures["r_squared"], 3),
        ERROR: figure(figures["mean_absolute_error_bpm"]),
        BIAS: _with_interval(figures, "bias_bpm", 1),
        LIMITS: _span(figures["limits_of_agreement_bpm"]),
    }


def _accuracy_rows(figures: Json) -> dict[str, str]:
    return {
        "True / false positives": f"{figures['tp']} / {figures['fp']}",
        "False / true negatives": f"{figures['fn']} / {figures['tn']}",
        **{title: _percent(figures[name], figures[f"{name}_ci"]) for name, title in PROPORTION_TITLES.items()},
    }


def _reader_condition_rows(figures: Json) -> dict[str, str]:
    """Between readers neither is the truth, so there is no sensitivity."""
    return {label: str(figures[name]) for label, name in PAIR_COUNTS.items()}


def _category_rows(figures: Json) -> dict[str, str]:
    return {
        "Cases": str(figures["n"]),
        "Unclassified, not counted": str(figures["unanswered"]),
        SAME: _percent(figures["agreement"]),
        LINEAR_KAPPA: _with_interval(figures, "weighted_kappa", 2),
        "Kappa, quadratic weights": _with_interval(figures, "quadratic_kappa", 2),
    }


def _confusion(title: str, figures: Json) -> TextTable:
    rows = zip(CATEGORIES, figures["confusion"], figures["unclassified"], strict=True)
    cells = [[name, *map(str, counts), str(unclassified)] for name, counts, unclassified in rows]
    return TextTable(title, ["", *CATEGORIES, "unclassified"], cells)
