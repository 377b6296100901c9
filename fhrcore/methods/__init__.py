"""The baseline methods, a module each, and the registry that finds and runs them."""

from fhrcore.methods.registry import DEFAULT_METHOD, Method, get_method, method_names, register_method
from fhrcore.methods.run import DETECTORS, Morphology, run_method

__all__ = [
    "DEFAULT_METHOD",
    "DETECTORS",
    "Method",
    "Morphology",
    "get_method",
    "method_names",
    "register_method",
    "run_method",
]
