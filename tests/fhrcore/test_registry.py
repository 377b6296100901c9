import subprocess
import sys

import numpy as np
import pytest

import fhrcore
from fhrcore.errors import InputError, UsageError
from fhrcore.methods import get_method, method_names, registry
from fhrcore.simulate import simulate

RECORDING = simulate(10)


@pytest.fixture(autouse=True)
def empty_registry(monkeypatch):
    monkeypatch.setattr(registry, "_registered", {})
    registry._installed.cache_clear()
    yield
    registry._installed.cache_clear()


def level(signal):
    return np.full(len(signal), 123)


def test_a_function_is_a_method():
    analysis = fhrcore.analyze(RECORDING, method=level)
    assert (analysis.method, analysis.detector, analysis.baseline[0]) == ("level", "standard", 123)


def test_a_registered_method_uses_its_own_detector_unless_another_is_named():
    fhrcore.register_method("Mine", level, detect=lambda signal, baseline: ([], [fhrcore.Event(10, 40)]))
    assert "mine" in method_names()
    assert fhrcore.analyze(RECORDING, method="mine").decelerations == (fhrcore.Event(10, 40),)
    assert fhrcore.analyze(RECORDING, method="mine", detector="standard").accelerations
    with pytest.raises(UsageError, match="built-in"):
        fhrcore.register_method("lu", level)


def test_installed_packages_join_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "lab_method.py").write_text("PAPER = 'Lab 2024'\ndef baseline(signal): return signal.bridged * 0 + 99")
    (info := tmp_path / "lab-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: lab\nVersion: 1")
    points = "whole = lab_method\nbare = lab_method:baseline\nbroken = lab_method:absent"
    (info / "entry_points.txt").write_text(f"[stripscan.methods]\n{points}")
    monkeypatch.syspath_prepend(tmp_path)
    assert get_method("whole").paper == "Lab 2024"
    assert fhrcore.analyze(RECORDING, method="bare").baseline[0] == 99
    with pytest.raises(UsageError, match=r"'broken'.*does not load"):
        get_method("broken")


@pytest.mark.parametrize(
    ("options", "error", "hint"),
    [
        ({"method": "lew"}, UsageError, "no method 'lew'; choose from .*mantel"),
        ({"method": "lu", "detector": "original"}, UsageError, "no original detector"),
        ({"detector": "best"}, UsageError, "standard, original"),
        ({"preprocess": "none"}, UsageError, "standard, toolbox"),
        ({"method": lambda signal: [140]}, UsageError, "each of the 2400 samples"),
        ({"method": lambda signal: signal.bridged * np.nan}, InputError, "finds no baseline"),
        ({"method": lambda signal: signal.bridged * 0}, InputError, "finds no baseline"),
    ],
)
def test_refusals_name_the_remedy(options, error, hint):
    with pytest.raises(error, match=hint):
        fhrcore.analyze(RECORDING, **options)


def test_the_default_method_loads_no_slow_library():
    code = (
        "import sys, fhrcore; assert 'numpy' not in sys.modules; from fhrcore.simulate import simulate;"
        "fhrcore.analyze(simulate()).to_dict();"
        "print({'scipy.signal', 'scipy.stats', 'PyEMD', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
