"""How a batch's results were made, for the paragraph of methods."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fhrcore.agreement.reads import Read
from fhrcore.methods import get_method
from stripscan.batch import blind_reads
from stripscan.batch.jobs import Options
from stripscan.batch.results import Item

# The only release whose outcomes do not name their version.
FIRST_VERSION = "0.1.0"
REPORTED_OPTIONS = ("speed_cm_min", "bpm_range", "channel", "sample_rate_hz", "gestation_weeks", "keep_false_signal")


def describe_study(analysed: Sequence[Item], reads: Sequence[Read], method: str) -> dict[str, Any]:
    figures = [item.outcome().figures for item in analysed]
    given = defaultdict(list)
    for item, its_figures in zip(analysed, figures, strict=True):
        for name in REPORTED_OPTIONS:
            if value := getattr(_in_force(item.job.options, its_figures), name):
                given[name].append(value)
    scans = sum("speed_source" in each for each in figures)
    with_a_table = {read.reader for read in reads if read.source != blind_reads.SOURCE}
    return {
        "versions": sorted({each.get("version", FIRST_VERSION) for each in figures}),
        "method_paper": get_method(method).paper,
        "scans": scans,
        "signals": len(figures) - scans,
        "corrected": sum(each.get("corrected") == "yes" for each in figures),
        "options": {
            name: {"recordings": len(values), "values": [_plain(value) for value in sorted(set(values))]}
            for name, values in given.items()
        },
        "blind_readers": len({read.reader for read in reads} - with_a_table),
    }


def _in_force(options: Options, figures: dict[str, Any]) -> Options:
    """A person may have chosen otherwise for one recording."""
    kept = figures["false_signal_kept"] == "yes" if "false_signal_kept" in figures else options.keep_false_signal
    return replace(options, channel=figures.get("channel", options.channel), keep_false_signal=kept)


def _plain(value: object) -> object:
    return list(value) if isinstance(value, tuple) else value
