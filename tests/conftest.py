from pathlib import Path

import pytest

import stripscan  # noqa: F401 (it switches off telemetry, before any test loads onnxruntime)

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def fixtures():
    return ROOT / "fixtures"


@pytest.fixture(scope="session")
def shared_data():
    """The public data sets, which are not part of the project."""
    path = ROOT.parent / "shared" / "data"
    if not path.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return path
