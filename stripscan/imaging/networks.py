"""The networks, loaded once from files on this machine."""

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

MODELS = Path(__file__).parents[1] / "models"
MAX_THREADS = 4


@cache
def ink_network() -> "InferenceSession":
    """Made by `training/ink`."""
    return _load(MODELS / "ink.onnx")


@cache
def ink_survey_network() -> "InferenceSession":
    """Made together with `ink_network`, which it tells where to look."""
    return _load(MODELS / "ink_survey.onnx")


@cache
def number_network() -> "InferenceSession":
    """Made by `training/axis_numbers.py`."""
    return _load(MODELS / "numbers.onnx")


@cache
def layout_network() -> "InferenceSession":
    """Made by `training/layout`."""
    return _load(MODELS / "layout.onnx")


@cache
def character_network() -> "InferenceSession":
    """Made by `training/small_print`."""
    return _load(MODELS / "characters.onnx")


@cache
def word_network() -> "InferenceSession":
    """Made by `training/small_print/words.py`."""
    return _load(MODELS / "words.onnx")


def _load(path: Path) -> "InferenceSession":
    # Set when the package is imported too, but a program may have cleared its environment since.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    threads = os.environ.get("OMP_NUM_THREADS", "")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = int(threads) if threads.isdigit() else min(os.cpu_count() or 1, MAX_THREADS)
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # it keeps a plan, and memory, for each size of input
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(path.read_bytes(), options, providers=["CPUExecutionProvider"])
