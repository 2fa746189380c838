"""Write and open result folders.

A folder's manifest, `run.json`, lists the files that mrplan wrote. No other file is touched.
"""

import json
import os
import platform
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from mrplan import __version__
from mrplan.errors import InputError
from mrplan.files.atomic import json_text, require_writable, write_atomically

FORMAT_VERSION = 1
MANIFEST = "run.json"
_ALTERNATIVE_SOLVERS = {"casadi": "casadi", "pounce": "pounce-solver", "piqp": "piqp"}
"""By module, the packages that stand in for each other. Only those that were loaded are listed."""

Files = dict[str, str | bytes]
"""Contents by relative path, with forward slashes."""


class ResultFolder:
    """A folder in which results are to be saved.

    Making one checks, before any work is done, that they can be saved there. `names` are all the
    files and subfolders that may be written. `resumes` identifies a job: a folder whose manifest
    has the same key holds the same job, and needs no `force`.
    """

    def __init__(
        self, path: Path, names: Iterable[str], force: bool = False, resumes: str | None = None
    ) -> None:
        self.path, self._resumes = path, resumes
        earlier = self._earlier()
        self._ours = set(filter(_stays_inside, earlier.get("files", [])))
        same_job = resumes is not None and earlier.get("resumes") == resumes
        if earlier.get("complete") and not (force or same_job):
            raise InputError(
                f"{path}: holds earlier results. Choose another folder, or add --force."
            )
        tops = {name.partition("/")[0] for name in self._ours}
        self._require_free(name for name in names if name not in tops)
        require_writable(path)  # it is made only once there is something to put in it

    def write(self, kind: str, run: Mapping[str, Any], files: Files) -> None:
        """Write the files, and remove earlier results that are not among them.

        The manifest is written first as incomplete and last as complete, so an interrupted save
        shows.
        """
        self._require_free(files.keys() - self._ours)
        head = {"format_version": FORMAT_VERSION, "kind": kind}
        both = sorted(self._ours | files.keys())
        write_atomically(self.path / MANIFEST, json_text(head | {"complete": False, "files": both}))
        for name, content in files.items():
            write_atomically(self.path / name, content)
        for name in self._ours - files.keys():
            with suppress(OSError):
                (self.path / name).unlink()
                for parent in PurePosixPath(name).parents[:-1]:
                    (self.path / parent).rmdir()
        tail = {"resumes": self._resumes, "complete": True, "files": sorted(files)}
        versions = {"versions": run.get("versions") or _versions()}  # those that computed it
        write_atomically(self.path / MANIFEST, json_text({**head, **run, **versions, **tail}))
        self._ours = set(files)

    def is_foreign(self, name: str) -> bool:
        """Whether a file of this name is there that mrplan did not write."""
        return name not in self._ours and os.path.lexists(self.path / name)

    def _earlier(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            manifest = json.loads((self.path / MANIFEST).read_bytes())
            if isinstance(manifest, dict) and {"format_version", "kind", "files"} <= set(manifest):
                return manifest
        self._require_free([MANIFEST])
        return {}

    def _require_free(self, names: Iterable[str]) -> None:
        for name in sorted(names):
            if os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name}: is not a result of mrplan's, so it is never overwritten. "
                    "Move it, or choose another folder."
                )


def open_folder(path: Path) -> tuple[str, dict[str, Any]]:
    """A folder's kind, and the rest of its `run.json` without the bookkeeping."""
    try:
        run = json.loads((path / MANIFEST).read_bytes())
        number, kind, complete = run.pop("format_version"), run.pop("kind"), run.pop("complete")
        is_newer = number > FORMAT_VERSION
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path}: is not a result folder: it has no readable {MANIFEST}. Make one with --out."
        ) from error
    if is_newer:
        raise InputError(f"{path}: has format version {number}, from a newer mrplan. Upgrade.")
    if not complete:
        raise InputError(f"{path}: was not saved to the end. Run the command again.")
    return kind, {k: v for k, v in run.items() if k not in ("files", "resumes")}


def files_listed(path: Path) -> list[str]:
    """The files that mrplan wrote in a folder that `open_folder` has opened."""
    return json.loads((path / MANIFEST).read_bytes()).get("files", [])


def _stays_inside(name: object) -> bool:
    """Whether a path in a manifest, which may come from anywhere, stays inside its folder."""
    path = PureWindowsPath(str(name))  # the stricter reading: both kinds of slash, and drives
    return isinstance(name, str) and bool(name) and not path.anchor and ".." not in path.parts


def _versions() -> dict[str, str]:
    found = {"mrplan": __version__, "python": platform.python_version()}
    in_use = [
        package for module, package in _ALTERNATIVE_SOLVERS.items() if sys.modules.get(module)
    ]
    for package in ("numpy", "pyomo", "highspy", *in_use, "moocore", "pyscipopt"):
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found
