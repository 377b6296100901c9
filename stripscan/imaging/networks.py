"""The networks, loaded once from files on this machine."""

import os
import warnings
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import cv2
import numpy as np

from fhrcore.errors import StripscanError
from stripscan.imaging.cores import thread_count

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

MODELS = Path(__file__).parents[1] / "models"
GROUP_PX = 4
"""The runtime's fast kernels take channels in fours, which four pixels of three colours fill."""
NO_VISUAL_CPP = (
    "scans cannot be read, since Microsoft's Visual C++ runtime is missing or too old; "
    'install the latest "Visual C++ Redistributable" from Microsoft, and start stripscan again'
)


@cache
def ink_network() -> "InferenceSession":
    """Made by `training/ink`."""
    return _load(MODELS / "ink.onnx")


@cache
def ink_survey_network() -> "InferenceSession":
    """Made together with `ink_network`, which it tells where to look."""
    return _load(MODELS / "ink_survey.onnx")


@cache
def scrutiny_network() -> "InferenceSession":
    """Made by `training/scrutiny`."""
    return _load(MODELS / "scrutiny.onnx")


@cache
def number_network() -> "InferenceSession":
    """Made by `training/axis_numbers.py`."""
    return _load(MODELS / "numbers.onnx")


@cache
def layout_network() -> "InferenceSession":
    """Made by `training/layout`."""
    return _load(MODELS / "layout.onnx", keep_memory=False)


@cache
def character_network() -> "InferenceSession":
    """Made by `training/small_print`."""
    return _load(MODELS / "characters.onnx")


@cache
def word_network() -> "InferenceSession":
    """Made by `training/small_print/words.py`."""
    return _load(MODELS / "words.onnx")


def grouped(picture: np.ndarray) -> np.ndarray:
    """As the networks for ink and characters take a picture: the colours of four pixels as the channels of one."""
    if missing := -picture.shape[1] % GROUP_PX:
        picture = cv2.copyMakeBorder(picture, 0, 0, 0, missing, cv2.BORDER_CONSTANT)
    return picture.reshape(1, len(picture), -1, 3 * GROUP_PX)


def _runtime() -> ModuleType:
    # Set when the package is imported too, but a program may have cleared its environment since.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    warnings.filterwarnings("ignore", r"Please install the \d+ Visual C\+\+ runtime")
    try:
        import onnxruntime
    except ImportError as error:
        if "DLL load failed" not in str(error):  # Python's words, on Windows only
            raise
        # Not an InputError: no scan is at fault, so a batch must stop and not refuse each in turn.
        raise StripscanError(NO_VISUAL_CPP) from error
    return onnxruntime


def _load(path: Path, keep_memory: bool = True) -> "InferenceSession":
    """A network that sees a whole page at once must not `keep_memory` for its next run."""
    onnxruntime = _runtime()
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = thread_count()
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.enable_mem_pattern = False  # it keeps a plan, and memory, for each size of input
    options.enable_cpu_mem_arena = keep_memory
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(path.read_bytes(), options, providers=["CPUExecutionProvider"])
