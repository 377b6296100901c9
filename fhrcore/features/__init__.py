"""What is measured on a trace before any guideline judges it. docs/reading.md gives the definitions."""

from fhrcore.features.contractions import Contraction
from fhrcore.features.extract import Features, extract_features
from fhrcore.features.period import Period
from fhrcore.features.shapes import Acceleration, Deceleration

__all__ = ["Acceleration", "Contraction", "Deceleration", "Features", "Period", "extract_features"]
