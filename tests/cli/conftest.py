import pytest

from stripscan_cli.main import run


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `stripscan` in this process, and gives its exit status, output and errors."""

    def call(line):
        monkeypatch.setattr("sys.argv", ["stripscan", *line.split()])
        with pytest.raises(SystemExit) as stop:
            run()
        return stop.value.code, *capsys.readouterr()

    return call
