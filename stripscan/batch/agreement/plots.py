"""The scatter plot and the Bland–Altman plot of one method's baselines."""

import base64
import io
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fhrcore.agreement.findings import NORMAL_BASELINE_BPM
from fhrcore.agreement.statistics import Figures
from stripscan.batch.agreement import digits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE_IN, DPI = (10, 4.4), 200
# As shares of the figure. Matplotlib would draw it all twice to find them.
PANEL_EDGES = {"left": 0.07, "right": 0.99, "bottom": 0.12, "top": 0.91, "wspace": 0.2}
MARGIN_BPM = 5
POINT, LINE, GUIDE = "#0b6bcb", "#b3261e", "#8a949e"


def baseline_plots(pairs: Sequence[tuple[float, float]], figures: Figures, method: str) -> str | None:
    """Both plots of (read, found) pairs, as a PNG in a data address that is fine enough to print."""
    if not pairs:
        return None
    from matplotlib.figure import Figure

    read, found = np.transpose(pairs)
    figure = Figure(SIZE_IN, DPI)
    left, right = figure.subplots(1, 2, width_ratios=[1, 1.25], gridspec_kw=PANEL_EDGES)
    dots = {"s": 16, "color": POINT, "alpha": 0.7 if len(pairs) < 200 else 0.3, "linewidths": 0}
    left.scatter(read, found, **dots)
    right.scatter((read + found) / 2, found - read, **dots)
    _mark_scatter(left, figures, (np.min(pairs) - MARGIN_BPM, np.max(pairs) + MARGIN_BPM), method)
    _mark_bland_altman(right, figures, method)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    png = io.BytesIO()
    figure.savefig(png, format="png", metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _mark_scatter(axes: "Axes", figures: Figures, limits_bpm: tuple[float, float], method: str) -> None:
    axes.plot(limits_bpm, limits_bpm, color=GUIDE, linewidth=0.8, label="equal")
    if figures["slope"] is not None:
        r_squared = digits.coefficient(figures["r_squared"], figures["n"])
        fitted = figures["intercept_bpm"] + figures["slope"] * np.array(limits_bpm)
        axes.plot(limits_bpm, fitted, color=LINE, linewidth=1, label=f"regression, R² = {r_squared}")
    for bpm in NORMAL_BASELINE_BPM:
        for rule in (axes.axhline, axes.axvline):
            rule(bpm, color=GUIDE, linewidth=0.6, linestyle=":")
    axes.set(xlim=limits_bpm, ylim=limits_bpm, aspect="equal", xlabel="Readers (bpm)", ylabel=f"{method} (bpm)")
    axes.legend(frameon=False, loc="upper left")


def _mark_bland_altman(axes: "Axes", figures: Figures, method: str) -> None:
    axes.axhline(0, color=GUIDE, linewidth=0.8)
    bias, cases = figures["bias_bpm"], figures["n"]
    axes.axhline(bias, color=LINE, linewidth=1, label=f"mean difference {digits.bpm(bias, cases)}")
    if limits := figures["limits_of_agreement_bpm"]:
        dashed: dict[str, Any] = {"color": LINE, "linewidth": 0.8, "linestyle": "--"}
        axes.axhline(limits[0], label=f"limits {digits.span(limits, digits.bpm, cases)}", **dashed)
        axes.axhline(limits[1], **dashed)
    low, high = axes.get_ylim()
    axes.set(ylim=(min(low, -MARGIN_BPM), max(high, MARGIN_BPM)))
    axes.set(xlabel="Mean of the two (bpm)", ylabel=f"{method} minus readers (bpm)")
    axes.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
