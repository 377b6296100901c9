from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from stripscan.batch import run
from stripscan.batch.workers import Pool


@pytest.fixture
def in_process(monkeypatch, tmp_path):
    """The work is done in this process, in an empty folder. tests/cli has real workers."""

    @contextmanager
    def pool(*_):
        with ThreadPoolExecutor(1) as thread:
            yield Pool(thread.submit, backlog=1)

    monkeypatch.setattr(run, "local_pool", pool)
    monkeypatch.chdir(tmp_path)
