"""Medians and percentiles by sorting, which NumPy does several times faster than it selects."""

import numpy as np


def percentile(values: np.ndarray, percent: float, axis: int | None = None) -> np.ndarray:
    """As `np.percentile`, for values without NaN."""
    lines = values.ravel() if axis is None else np.moveaxis(values, axis, -1)
    # Bytes have no fast sort.
    ordered = lines.astype(np.promote_types(values.dtype, np.float32), order="C")
    ordered.sort()
    below, share = divmod((ordered.shape[-1] - 1) * percent / 100, 1)
    low, high = ordered[..., int(below)], ordered[..., int(below) + (share > 0)]
    return np.asarray(low + (high - low) * share)


def median(values: np.ndarray, axis: int | None = None) -> np.ndarray:
    return percentile(values, 50, axis)
