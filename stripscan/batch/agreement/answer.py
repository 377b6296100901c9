"""What an agreement report leads with: its answer, who was counted, and a paragraph of methods for a paper."""

from collections.abc import Iterator
from dataclasses import dataclass

from fhrcore.agreement.findings import CONDITIONS, NORMAL_BASELINE_BPM
from fhrcore.agreement.reads import UNNAMED_READER
from fhrcore.guidelines import Guideline, get_guideline
from stripscan.batch.agreement import digits
from stripscan.batch.agreement.digits import Json, bpm, coefficient, percent, proportion, with_interval
from stripscan.batch.wording import listed, plural
from stripscan.report.wording import METHOD_WORDS

OPTION_WORDS = {
    "speed_cm_min": "the paper speed",
    "bpm_range": "the heart rate scale",
    "channel": "the heart to read",
    "sample_rate_hz": "the sample rate",
    "gestation_weeks": "the gestation",
}


@dataclass(frozen=True)
class Step:
    """A box of the flow diagram, and those who were left out on the way to it."""

    text: str
    left_out: list[str]


def scope(report: Json) -> str:
    counts = report["counts"]
    text = f"Compared with {_reference(report)}: "
    text += f"{counts['recordings_compared']:,} of {plural(counts['recordings'], 'recording')}"
    if counts["cases"] != counts["recordings_compared"]:
        text += f", in {counts['cases']:,} windows"
    if counts["cases_to_review"]:
        text += f" ({counts['cases_to_review']:,} still to review)"
    return text + ". Brackets hold 95 % intervals."


def answer(report: Json) -> list[tuple[str, str]]:
    """A label and a sentence for each finding that was read."""
    lines = []
    for name, by_guideline in report["guidelines"].items():
        figures = by_guideline["methods"][report["method"]]["category"]
        if figures["n"] or figures["unanswered"]:
            guideline = get_guideline(name)
            lines.append((f"Category, {guideline.title}", _category(figures, by_guideline, guideline)))
    if report["baseline"]["n"]:
        lines.append(("Baseline", _baseline(report["baseline"])))
    return lines + [(name.capitalize(), _condition(report[name])) for name in CONDITIONS if report[name]["n"]]


def other_methods(report: Json) -> Iterator[tuple[str, str]]:
    for method, figures in report["methods"].items():
        category, baseline = figures["category"], figures["baseline"]
        parts = []
        if category["weighted_kappa"] is not None:
            parts.append(
                f"weighted kappa {coefficient(category['weighted_kappa'], category['n'])} on {category['n']:,}"
            )
        if baseline["n"]:
            parts.append(f"baseline {bpm(baseline['mean_absolute_error_bpm'], baseline['n'])} bpm from the readers")
        if parts and method != report["method"]:
            yield f"With {method}", "; ".join(parts) + "."


def _reference(report: Json) -> str:
    readers = report["readers"]["names"]
    if len(readers) > 1:
        return f"the consensus of {len(readers)} readers"
    return "one set of reads" if readers == [UNNAMED_READER] else "one reader"


def _category(figures: Json, by_guideline: Json, guideline: Guideline) -> str:
    cases, parts = figures["n"], []
    if cases:
        same = sum(row[rank] for rank, row in enumerate(figures["confusion"]))
        parts.append(f"the same in {same:,} of {cases:,} ({percent(figures['agreement'], cases)} %)")
    if figures["weighted_kappa"] is not None:
        parts.append(f"weighted kappa {with_interval(figures, 'weighted_kappa', coefficient)}")
    if figures["unanswered"]:
        parts.append(f"{figures['unanswered']:,} {'more ' if cases else ''}left unclassified")
    if by_guideline["tied"]:
        parts.append(f"the readers tied on {by_guideline['tied']:,} more")
    sentences = ["; ".join(parts)]
    worst = figures["confusion"][-1]
    if total := sum(worst) + figures["unclassified"][-1]:
        mildest, _, gravest = guideline.categories
        sentences.append(f"Of {total:,} read as {gravest}, it found {worst[-1]:,} and called {worst[0]:,} {mildest}")
    if (among_readers := by_guideline["readers"]["fleiss_kappa"]) is not None:
        sentences.append(f"Among the readers, Fleiss' kappa is {coefficient(among_readers, cases)}")
    return ". ".join(sentences) + "."


def _baseline(figures: Json) -> str:
    cases = figures["n"]
    text = (
        f"{bpm(figures['mean_absolute_error_bpm'], cases)} bpm from the readers on average, in {plural(cases, 'case')}"
    )
    limits = figures["limits_of_agreement_bpm"]
    return f"{text}; limits of agreement {digits.span(limits, bpm, cases)} bpm." if limits else f"{text}."


def _condition(table: Json) -> str:
    (found, present), (cleared, absent) = (digits.counts(table, name) for name in ("sensitivity", "specificity"))
    parts = [
        f"found {found:,} of {present:,}, sensitivity {proportion(table, 'sensitivity')}"
        if present
        else "the readers saw none"
    ]
    if absent:
        alarms = plural(absent - cleared, "false alarm")
        parts.append(f"{alarms} in {absent:,}, specificity {proportion(table, 'specificity')}")
    return "; ".join(parts) + "."


def flow(report: Json) -> list[Step]:
    """Each box holds the one before it, less those who were left out, until recordings give way to their windows."""

    def those(*groups: tuple[int, str]) -> list[str]:
        return [f"{count:,} {why}" for count, why in groups if count]

    counts, category = report["counts"], report["category"]
    unusable = sum(entry["unusable"] for entry in report["refused_scans"])
    analysed, compared = counts["recordings"] - counts["refused_scans"], counts["recordings_compared"]
    windows = f", in {counts['cases']:,} windows" if counts["cases"] != compared else ""
    steps = [
        Step(plural(counts["recordings"], "recording"), []),
        Step(
            f"{analysed:,} analysed",
            those((unusable, "marked unusable"), (counts["refused_scans"] - unusable, "refused by stripscan")),
        ),
        Step(f"{compared:,} compared with reads{windows}", those((analysed - compared, "with no read"))),
    ]
    if category["n"] or category["unanswered"]:
        tied = report["tied"]
        unread = counts["cases"] - category["n"] - category["unanswered"] - tied
        reasons = (unread, "with no category from the readers"), (tied, "on which the readers tied")
        left_out = those(*reasons, (category["unanswered"], "left unclassified by stripscan"))
        steps.append(Step(f"{category['n']:,} with a category from both", left_out))
    return steps


def methods_paragraph(report: Json) -> str:
    return " ".join(filter(None, [*_how_read(report), *_how_compared(report)]))


def _how_read(report: Json) -> Iterator[str]:
    study, method = report["study"], report["method"]
    inputs = [plural(study[key], noun) for key, noun in (("scans", "scan"), ("signals", "signal file")) if study[key]]
    versions = listed(study["versions"]) or report["version"]
    yield f"We analysed {listed(inputs) or 'the recordings'} with stripscan {versions}."
    if versions != report["version"]:
        yield f"Parts of recordings, other methods and newer guidelines were analysed with version {report['version']}."
    described = study["method_paper"] if method != "learned" else METHOD_WORDS[method]
    yield f"Baselines and events were found by the method “{method}”{f' ({described})' if described else ''}."
    titles = [get_guideline(name).title for name in report["guidelines"]]
    yield f"A recording, or the part that was read, took the category of its worst half hour, by {listed(titles)}."
    given = [
        f"{words} ({_value(option['values'])}for {option['recordings']:,})"
        for name, words in OPTION_WORDS.items()
        if (option := study["options"].get(name))
    ]
    if given:
        yield f"We gave {listed(given)}; all other settings were the defaults."
    elif "keep_false_signal" not in study["options"]:
        yield "All settings were the defaults."
    if kept := study["options"].get("keep_false_signal"):
        recordings = plural(kept["recordings"], "recording")
        yield f"Stretches that seemed not to be the fetus's heart were kept in {recordings}."
    if study["scans"]:
        yield f"A person corrected or confirmed {study['corrected'] or 'none'} of the scans."
    if waiting := report["counts"]["cases_to_review"]:
        yield f"The figures include {plural(waiting, 'case')} that stripscan flagged for review and nobody checked."


def _value(values: list) -> str:
    if len(values) > 1:
        return ""
    [value] = values
    parts = value if isinstance(value, list) else [value]
    return "–".join(part if isinstance(part, str) else f"{part:g}" for part in parts) + ", "


def _how_compared(report: Json) -> Iterator[str]:
    readers, blind = len(report["readers"]["names"]), report["study"]["blind_readers"]
    rule = ": their median baseline and commonest answer, leaving out ties" if readers > 1 else ""
    yield f"The reference was {_reference(report)}{rule}."
    if blind:
        who = ("The reader" if readers == 1 else "All") if blind == readers else f"{blind} of them"
        yield f"{who} read in a view that shows no finding of stripscan or of another reader."
    if any(each["methods"][report["method"]]["category"]["n"] for each in report["guidelines"].values()):
        yield "Categories were compared by Cohen's kappa with linear weights, leaving out those that were unclassified."
    if report["baseline"]["n"]:
        yield "Limits of agreement are the mean difference of baselines (stripscan minus readers) ± 1.96 SD."
    if any(report[name]["n"] for name in CONDITIONS):
        low, high = NORMAL_BASELINE_BPM
        yield f"Unless stated, tachycardia was a baseline above {high} bpm and bradycardia one below {low}."
    yield (
        "Intervals are at 95 %: exact (Clopper–Pearson) for proportions, large-sample for kappa, and by Fisher's z "
        "for correlations. All take the cases as independent."
    )
