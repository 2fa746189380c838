import shutil
import sys

import pytest
from matplotlib.figure import Figure
from promises.released import RELEASES


@pytest.fixture(params=RELEASES, ids=lambda release: release.version)
def release(request):
    return request.param


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Work in an empty folder. Loading a plug-in adds it to the import path, for this test only."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture(autouse=True)
def blank_plots(monkeypatch):
    """Plots keep their file names. Their pixels are no promise, and would take half of the time."""
    monkeypatch.setattr(Figure, "savefig", lambda figure, file, **options: file.write(b"blank"))


@pytest.fixture
def upgraded(release, tmp_path, monkeypatch):
    """Work as a user who has just upgraded: among copies of a release's files, with its cache."""
    shutil.copytree(release.folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("MRPLAN_CACHE", str(tmp_path / "cache"))
    return release
