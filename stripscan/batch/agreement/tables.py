"""The agreement report as tables of text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fhrcore.agreement.findings import CATEGORIES, CONDITIONS
from fhrcore.agreement.statistics import PROPORTIONS
from fhrcore.guidelines import get_guideline
from stripscan.batch.agreement.digits import Json, bpm, coefficient, counts, percent, proportion, span, with_interval
from stripscan.batch.wording import UNDEFINED, figure

LEFT_OUT = {
    "reads_without_scan": "Reads with no scan",
    "empty_reads": "Reads that say nothing",
    "scans_without_read": "Scans with no read",
    "refused_scans": "Refused or unusable scans",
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
    """The first cell of each row is its label. A row of one cell heads those below it."""

    title: str
    header: list[str]
    rows: list[list[str]]


def paper_table(report: Json) -> TextTable:
    """The figures of the batch's own method that a paper would print."""
    rows = []
    for name, by_guideline in report["guidelines"].items():
        figures, guideline = by_guideline["methods"][report["method"]]["category"], get_guideline(name)
        rows += _section(f"Category, {guideline.title}", _chosen(_category_rows(figures), SAME, LINEAR_KAPPA))
        worst = f"{guideline.title}: {guideline.categories[-1]} against the rest"
        rows += _section(worst, _proportions(figures[CATEGORIES[-1]]))
    rows += _section("Baseline", _chosen(_baseline_rows(report["baseline"]), ERROR, BIAS, LIMITS, "Pearson r"))
    for condition in CONDITIONS:
        rows += _section(condition.capitalize(), _proportions(report[condition]))
    return TextTable("Agreement of stripscan with the readers", ["", "Cases", "Result (95 % interval)"], rows)


def _section(title: str, rows: list[list[str]]) -> list[list[str]]:
    return [[title], *rows] if rows else []


def _chosen(cells: dict[str, str], *labels: str) -> list[list[str]]:
    return [[label, cells["Cases"], cells[label]] for label in labels if cells[label] != UNDEFINED]


def _proportions(table: Json) -> list[list[str]]:
    """Where the readers saw no such case, only the specificity means anything."""
    names = PROPORTIONS if table["sensitivity"] is not None else ["specificity"]
    return [
        [PROPORTION_TITLES[name], "{} of {}".format(*counts(table, name)), proportion(table, name)]
        for name in names
        if table[name] is not None
    ]


def method_tables(report: Json) -> list[TextTable]:
    """A table for each finding that was read, with a column for each method."""

    def columns_of(figures: Json) -> dict[str, Json]:
        reviewed = {f"{report['method']}, without review scans": figures["without_review"]}
        return figures["methods"] | (reviewed if report["counts"]["cases_to_review"] else {})

    def table(title: str, parts: list[Json], rows_of: Callable[[Json], dict[str, str]]) -> Iterator[TextTable]:
        if any(part["n"] or part.get("unanswered") for part in parts):
            cells = [rows_of(part) for part in parts]
            yield TextTable(title, ["", *columns], [[label, *(each[label] for each in cells)] for label in cells[0]])

    columns = columns_of(report)
    tables = [*table("Baseline", [each["baseline"] for each in columns.values()], _baseline_rows)]
    for condition in CONDITIONS:
        tables += table(condition.capitalize(), [each[condition] for each in columns.values()], _accuracy_rows)
    for name, by_guideline in report["guidelines"].items():
        guideline, categories = get_guideline(name), [each["category"] for each in columns_of(by_guideline).values()]
        tables += table(f"Category, {guideline.title}", categories, _category_rows)
        for kind, word in zip(CATEGORIES, guideline.categories, strict=True):
            title = f"{guideline.title}: {word} against the rest"
            tables += table(title, [each[kind] for each in categories], _accuracy_rows)
    return tables


def confusion_tables(report: Json, own: bool) -> list[TextTable]:
    """Of the batch's own method, or of the others."""
    return [
        _confusion(name, "stripscan" if own else method, figures["category"])
        for name, by_guideline in report["guidelines"].items()
        for method, figures in by_guideline["methods"].items()
        if own == (method == report["method"]) and (figures["category"]["n"] or figures["category"]["unanswered"])
    ]


def reader_tables(report: Json) -> list[TextTable]:
    """For each finding, a row for each pair of readers who both gave it."""

    def table(
        title: str, readers: Json, finding: str, rows_of: Callable[[Json], dict[str, str]], labels: list[str]
    ) -> Iterator[TextTable]:
        pairs = [
            (" and ".join(pair["readers"]), rows_of(pair[finding])) for pair in readers["pairs"] if pair[finding]["n"]
        ]
        if pairs:
            yield TextTable(title, ["", *labels], [[pair, *(its[label] for label in labels)] for pair, its in pairs])

    readers = report["readers"]
    tables = [*table("Baseline", readers, "baseline", _baseline_rows, ["Cases", "Pearson r", ERROR, BIAS, LIMITS])]
    for name in CONDITIONS:
        tables += table(name.capitalize(), readers, name, _reader_condition_rows, list(PAIR_COUNTS))
    for name, by_guideline in report["guidelines"].items():
        readers = by_guideline["readers"]
        cases = max((pair["category"]["n"] for pair in readers["pairs"]), default=0)
        title = f"Category, {get_guideline(name).title} (Fleiss' kappa {coefficient(readers['fleiss_kappa'], cases)})"
        tables += table(title, readers, "category", _category_rows, ["Cases", SAME, LINEAR_KAPPA])
    return tables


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
    parts = [] if findings["baseline_bpm"] is None else [f"{figure(findings['baseline_bpm'], 0)} bpm"]
    parts += [name for name in CONDITIONS if findings[name]]
    if not parts:
        parts += [f"no {name}" for name in CONDITIONS if findings[name] is False]
    return ", ".join(filter(None, [*parts, findings["category"]]))


def _baseline_rows(figures: Json) -> dict[str, str]:
    cases = figures["n"]

    def mean_and_sd(whose: str) -> str:
        return f"{bpm(figures[f'{whose}mean_bpm'], cases)} ± {bpm(figures[f'{whose}sd_bpm'], cases)}"

    return {
        "Cases": str(cases),
        "Readers, mean ± SD (bpm)": mean_and_sd("reference_"),
        "Method, mean ± SD (bpm)": mean_and_sd(""),
        "Pearson r": with_interval(figures, "pearson_r", coefficient),
        "Regression R²": coefficient(figures["r_squared"], cases),
        ERROR: bpm(figures["mean_absolute_error_bpm"], cases),
        BIAS: with_interval(figures, "bias_bpm", bpm),
        LIMITS: span(figures["limits_of_agreement_bpm"], bpm, cases),
    }


def _accuracy_rows(figures: Json) -> dict[str, str]:
    return {
        "True / false positives": f"{figures['tp']} / {figures['fp']}",
        "False / true negatives": f"{figures['fn']} / {figures['tn']}",
        **{title: proportion(figures, name) for name, title in PROPORTION_TITLES.items()},
    }


def _reader_condition_rows(figures: Json) -> dict[str, str]:
    """Between readers neither is the truth, so there is no sensitivity."""
    return {label: str(figures[name]) for label, name in PAIR_COUNTS.items()}


def _category_rows(figures: Json) -> dict[str, str]:
    return {
        "Cases": str(figures["n"]),
        "Unclassified, not counted": str(figures["unanswered"]),
        SAME: with_interval(figures, "agreement", percent, " %"),
        LINEAR_KAPPA: with_interval(figures, "weighted_kappa", coefficient),
        "Kappa, quadratic weights": with_interval(figures, "quadratic_kappa", coefficient),
    }


def _confusion(guideline_name: str, method: str, figures: Json) -> TextTable:
    guideline = get_guideline(guideline_name)
    rows = zip(guideline.categories, figures["confusion"], figures["unclassified"], strict=True)
    cells = [[f"Readers: {name}", *map(str, row), str(unclassified)] for name, row, unclassified in rows]
    return TextTable(f"{guideline.title}: what {method} said", ["", *guideline.categories, "unclassified"], cells)
