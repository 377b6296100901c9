"""The networks, loaded once from files on this machine."""

import os
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

MODELS = Path(__file__).parents[1] / "models"
MAX_THREADS = 4


@cache
def ink_network() -> "InferenceSession":
    """The project's own, made by `training/ink.py`."""
    return _load(MODELS / "ink.onnx")


@cache
def number_network() -> "InferenceSession":
    """The project's own, made by `training/axis_numbers.py`."""
    return _load(MODELS / "numbers.onnx")


@cache
def text_network() -> "InferenceSession":
    """PaddleOCR's line recogniser, from the rapidocr wheel. Importing that package would cost two seconds."""
    return _load(_rapidocr_models() / "PP-OCRv6_rec_small.onnx")


@cache
def text_finder_network() -> "InferenceSession":
    """PaddleOCR's text detector, from the same wheel."""
    return _load(_rapidocr_models() / "PP-OCRv6_det_small.onnx")


def _rapidocr_models() -> Path:
    package = find_spec("rapidocr")
    assert package and package.origin
    return Path(package.origin).parent / "models"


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
