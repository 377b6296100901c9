"""Reads set beside results. A case is one window of one recording, with all that was said of it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from fhrcore.agreement.findings import Findings, consensus
from fhrcore.agreement.reads import Read, Window
from stripscan.batch.agreement.measure import Request, findings_of, key_of, measure, remembered
from stripscan.batch.freshness import is_whole, product_version
from stripscan.batch.results import Item
from stripscan.batch.workers import Failure, Pool, Progress, with_progress

ReadsByWindow = dict[Window, dict[str, Findings]]


@dataclass(frozen=True)
class Case:
    """`found` is each method's findings; `failures` says why any are empty. `tied` findings have no reference."""

    item: Item
    status: str
    window_min: Window
    reference: Findings
    tied: list[str]
    found: dict[str, Findings]
    failures: dict[str, str]

    @property
    def unclassified(self) -> list[str]:
        """The methods that analysed it but, unlike the readers, gave no category."""
        silent = [method for method, found in self.found.items() if not found.category and method not in self.failures]
        return silent if self.reference.category else []


def says_something(read: Read) -> bool:
    return read.findings != Findings() or bool(read.categories)


def group_reads(reads: Sequence[Read]) -> dict[str, ReadsByWindow]:
    """By recording, window and reader. Reads that name no recording, or say nothing, are left to the caller."""
    grouped: dict[str, ReadsByWindow] = defaultdict(lambda: defaultdict(dict))
    for read in reads:
        if read.recording is not None and says_something(read):
            grouped[read.recording][read.window_min][read.reader] = read.findings
    return dict(grouped)


def unusable(item: Item) -> str | None:
    """Why a recording has no analysis to compare, if it has none."""
    outcome = item.outcome()
    if outcome.status == "refused":
        return outcome.reason
    if outcome.status == "unusable":
        return f"marked unusable: {outcome.reason}" if outcome.reason else "marked unusable"
    if outcome.status == "pending" or not is_whole(item):
        return "its results are missing or damaged; run the batch again"
    return None


def gather_cases(
    read_items: Sequence[tuple[Item, ReadsByWindow]],
    methods: Sequence[str],
    guideline: str,
    failures: dict[str, str],
) -> list[Case]:
    """From the measurements that `measure_what_is_missing` has stored, and the `failures` that it gave."""
    cases = []
    for item, windows in read_items:
        known, status = remembered(item), item.outcome().status
        failed = {"reason": failures.get(item.job.name)}
        for window in sorted(windows, key=lambda window: (window[0], window[1] or math.inf)):
            measurements = {method: known.get(key_of(method, window), failed) for method in methods}
            found = {method: findings_of(each, guideline) for method, each in measurements.items()}
            reasons = {method: each["reason"] for method, each in measurements.items() if "reason" in each}
            cases.append(Case(item, status, window, *consensus(list(windows[window].values())), found, reasons))
    return cases


def measure_what_is_missing(
    read_items: Sequence[tuple[Item, ReadsByWindow]], methods: Sequence[str], pool: Pool, progress: Progress | None
) -> dict[str, str]:
    """Gives the reason for each recording on which the worker failed."""
    requests = []
    for item, windows in read_items:
        known = remembered(item)
        if wanted := tuple(pair for pair in product(methods, windows) if key_of(*pair) not in known):
            requests.append(Request(item, wanted))
    answers = pool.run(partial(measure, version=product_version()), requests)
    return {
        request.item.job.name: answer.reason
        for request, answer in with_progress(answers, "Comparing", len(requests), progress)
        if isinstance(answer, Failure)
    }
