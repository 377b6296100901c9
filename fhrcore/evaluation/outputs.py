"""An evaluation as JSON, as tables and as a chart."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from fhrcore.evaluation.run import Evaluation
from fhrcore.evaluation.standings import Estimate, Standing
from fhrcore.files import atomic, write_atomically
from fhrcore.formats.tables import write_table

SCHEMA = 1
FILE_NAMES = ("league.csv", "recordings.csv", "league.png", "evaluation.json")
PANEL_WIDTH_IN, ROW_HEIGHT_IN, CHART_DPI = 2.6, 0.3, 150
COLOUR = "#0b6bcb"


class Headline(NamedTuple):
    """A figure of the league table."""

    title: str
    key: str
    pooled: bool
    decimals: int

    def of(self, standing: Standing) -> Estimate | None:
        return (standing.pooled if self.pooled else standing.medians).get(self.key)


BASELINE_HEADLINES = (
    Headline("MADI", "madi", False, 3),
    Headline("RMSD, bpm", "rmsd_bpm", False, 1),
    Headline("Over 15 bpm, %", "over_15_bpm_percent", False, 1),
    Headline("SI, %", "si_percent", False, 1),
)
EVENT_HEADLINES = (
    Headline("Decelerations, F", "dec_f_measure", True, 3),
    Headline("Accelerations, F", "acc_f_measure", True, 3),
)


def to_dict(evaluation: Evaluation, standings: Sequence[Standing]) -> dict[str, Any]:
    return {
        "schema": SCHEMA,
        "league": [
            vars(standing)
            | {
                group: {name: estimate._asdict() for name, estimate in getattr(standing, group).items()}
                for group in ("pooled", "medians")
            }
            for standing in standings
        ],
        "recordings": _recording_rows(evaluation),
        "unreadable": {str(file): reason for file, reason in evaluation.unreadable.items()},
        "unmatched": list(evaluation.unmatched),
        "unreferenced": [str(file) for file in evaluation.unreferenced],
    }


def write_outputs(evaluation: Evaluation, standings: Sequence[Standing], folder: Path) -> None:
    """Write the files of `FILE_NAMES`."""
    league_csv, recordings_csv, chart_png, whole_json = (folder / name for name in FILE_NAMES)
    _write_rows([_league_row(standing) for standing in standings], league_csv)
    _write_rows(_recording_rows(evaluation), recordings_csv)
    _write_chart(standings, chart_png)
    write_atomically(whole_json, json.dumps(to_dict(evaluation, standings), indent=2) + "\n")


def _recording_rows(evaluation: Evaluation) -> list[dict[str, Any]]:
    rows = []
    for label, results in evaluation.comparisons.items():
        rows += [
            {"file": str(file), "method": label, "refusal": None} | each.to_dict() for file, each in results.items()
        ]
        refusals = evaluation.refusals[label] | evaluation.unreadable
        rows += [{"file": str(file), "method": label, "refusal": reason} for file, reason in refusals.items()]
    return rows


def _league_row(standing: Standing) -> dict[str, Any]:
    row = {"method": standing.method, "recordings": standing.recordings, "refused": standing.refused, **standing.counts}
    for prefix, estimates in (("pooled", standing.pooled), ("median", standing.medians)):
        for name, (value, low, high) in estimates.items():
            row |= {f"{prefix}_{name}": value, f"{prefix}_{name}_low": low, f"{prefix}_{name}_high": high}
    return row


def _write_rows(rows: list[dict[str, Any]], path: Path) -> None:
    header = list(dict.fromkeys(name for row in rows for name in row))
    write_table(path, header, ([row.get(name) for name in header] for row in rows))


def _write_chart(standings: Sequence[Standing], path: Path) -> None:
    from matplotlib.figure import Figure

    headlines = [each for each in BASELINE_HEADLINES if any(map(each.of, standings))] + list(EVENT_HEADLINES)
    size_in = (PANEL_WIDTH_IN * (len(headlines) + 1), ROW_HEIGHT_IN * (len(standings) + 5))
    figure = Figure(size_in, CHART_DPI, layout="constrained")
    panels = figure.subplots(1, len(headlines), sharey=True)
    for axes, headline in zip(panels, headlines, strict=True):
        for row, estimate in enumerate(map(headline.of, standings)):
            if estimate:
                axes.plot(estimate.value, row, "o", color=COLOUR)
            if estimate and estimate.low is not None:
                axes.hlines(row, estimate.low, estimate.high, color=COLOUR)
        axes.set_title(headline.title, fontsize="medium")
        axes.set_xlabel("pooled; higher is better" if headline.pooled else "median; lower is better", fontsize="small")
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(range(len(standings)), [standing.method for standing in standings], parse_math=False)
    panels[0].set_ylim(len(standings) - 0.5, -0.5)
    figure.suptitle("Agreement with the reference, with 95 % bootstrap intervals")
    with atomic(path) as scratch:
        figure.savefig(scratch)
