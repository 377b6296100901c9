import pytest


@pytest.fixture
def in_process(no_workers, monkeypatch, tmp_path):
    """The work is done in this process, in an empty folder. tests/cli has real workers."""
    monkeypatch.chdir(tmp_path)
