import json

import matplotlib
import pytest

from tailwise._cli import main

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    matplotlib.pyplot.close("all") if hasattr(matplotlib, "pyplot") else None


@pytest.fixture
def undrawn(monkeypatch):
    """Spares a test of a report's words the seconds that its pictures take to render."""
    monkeypatch.setattr("tailwise._cli.report._embedded", lambda figure: "data:,")


@pytest.fixture
def cli(capsys):
    """Runs the command line and returns what it printed: parsed if JSON, the error if it fails."""

    def run(*arguments, status=0):
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert code == status, err
        if status:
            assert not out
            assert len(err.splitlines()) == 1
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out

    return run
