import gc
import sys

import pytest

from mrplan.cli.main import main

# As the command does: searching Pyomo's many objects for cycles is slow, and finds few.
gc.set_threshold(50_000)


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """No test reads or fills the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MRPLAN_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def points_only(monkeypatch):
    """Fronts come without their cuts and the worth of resources, which can double a test's time."""
    monkeypatch.setattr("mrplan.solvers.exact.epsilon.with_analysis", lambda front, *_: front)


@pytest.fixture(params=["casadi", "pounce-solver"])
def either_ipopt(request, monkeypatch):
    """The package that supplies Ipopt: with the `ipopt` extra, and without."""
    if request.param != "casadi":
        monkeypatch.setitem(sys.modules, "casadi", None)
    return request.param


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; gives its exit code, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        try:
            code = main([str(arg) for arg in args])
        except SystemExit as stop:
            code = stop.code
        return code, *capsys.readouterr()

    return run
