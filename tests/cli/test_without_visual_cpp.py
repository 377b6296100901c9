"""On Windows onnxruntime needs Microsoft's Visual C++ runtime, which a new computer may lack."""

import shutil
import sys

import pytest

from fhrcore.errors import StripscanError
from stripscan.batch import Options, open_results
from stripscan.imaging import networks
from stripscan.viewer.library import open_library
from stripscan.viewer.shelf import Shelf
from stripscan.viewer.workspace import Workspace

REMEDY = 'install the latest "Visual C++ Redistributable" from Microsoft'
AS_ON_WINDOWS = """
import warnings
warnings.warn("Please install the 2019 Visual C++ runtime and then try again.")
raise ImportError("DLL load failed while importing onnxruntime_pybind11_state: A module was not found.")
"""


@pytest.fixture(autouse=True)
def no_runtime(monkeypatch, tmp_path, fixtures):
    """For this process, and for workers, which take over its path."""
    (tmp_path / "onnxruntime.py").write_text(AS_ON_WINDOWS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "onnxruntime", raising=False)
    for loader in vars(networks).values():
        if hasattr(loader, "cache_clear"):
            loader.cache_clear()
    shutil.copytree(fixtures / "formats" / "study-1" / "archive" / "2019", tmp_path / "scans")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("line", ["analyze scans/traced.jpg", "digitize scans/traced.jpg -o traced.fhr"])
def test_a_command_gives_one_line_with_the_remedy(command, line, recwarn):
    status, output, errors = command(line)
    assert (status, output) == (3, "")
    assert REMEDY in errors.splitlines()[-1]
    assert not [warning for warning in recwarn if "Visual C++" in str(warning.message)]


def test_a_signal_file_is_read_all_the_same(command, fixtures):
    shutil.copy(fixtures / "strip.fhr", ".")
    assert command("analyze strip.fhr")[0] == 0


def test_a_batch_says_it_once_and_refuses_no_scan(command):
    status, output, errors = command("batch scans -o results --jobs 1")
    assert (status, (output + errors).count(REMEDY)) == (3, 1)
    assert [item.outcome().status for item in open_results("results").items()] == ["pending", "pending"]


def test_a_study_says_it_once_and_refuses_no_scan(tmp_path):
    shelf = Shelf(tmp_path / "studies")
    key = shelf.create("audit", None)
    shutil.copy("scans/traced.jpg", "studies/audit/scans")
    workspace = shelf.workspace(key)
    workspace.read_scans()
    workspace.background.wait()
    assert [REMEDY in error.message for error in workspace.background.failures.values()] == [True]
    assert [item.verdict[0] for item in workspace.items] == ["pending"]


def test_the_viewer_does_not_blame_the_scan():
    workspace = Workspace(open_library(["scans/traced.jpg"], Options()))
    with pytest.raises(StripscanError, match="Visual C"):
        workspace.open(workspace.items[0])
    assert workspace.items[0].verdict[0] != "refused"
