"""Medians and percentiles by counting or sorting. NumPy's own select, which is slow where many values are equal."""

import numpy as np


def percentile(values: np.ndarray, percent: float, axis: int | None = None) -> np.ndarray:
    """As `np.percentile`, for values without NaN."""
    lines = values.ravel() if axis is None else np.moveaxis(values, axis, -1)
    below, share = divmod((lines.shape[-1] - 1) * percent / 100, 1)
    ranks = int(below), int(below) + (share > 0)
    if axis is None and values.dtype in (np.uint8, np.uint16):
        low, high = np.bincount(lines).cumsum().searchsorted(ranks, side="right")
    else:
        ordered = lines.astype(np.promote_types(values.dtype, np.float32), order="C")  # bytes have no fast sort
        ordered.sort()
        low, high = (ordered[..., rank] for rank in ranks)
    return np.asarray(low + (high - low) * share)


def median(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    return percentile(values, 50, axis)
