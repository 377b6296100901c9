"""Stretches in which the probe gave the mother's heart rate, or half or double a rate, in place of the fetus's.

docs/false-signal.md describes the detector, credits its data and gives its limits.
"""

from fhrcore.false_signal.detector import find
from fhrcore.false_signal.stretches import Stretch

__all__ = ["Stretch", "find"]
