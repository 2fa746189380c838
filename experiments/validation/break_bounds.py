"""Check that the tests notice when a bound is broken.

    python -m experiments.validation.break_bounds [NAME ...]

Each edit of `bound_edits/` is applied alone to a copy of the tree, in which `tests/proof` must then
fail. Add edits whenever a bound, a cut or the relaxation grows.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from joblib import Parallel, delayed

from experiments.validation.bound_edits import EDITS

ROOT = Path(__file__).parents[2]
CRASHED = "CRASHED"
TESTS = " ".join(dict.fromkeys(name for edit in EDITS for name in edit.tests.split()))


def failed_test(edit=None):
    """The first test to fail in a copy of the tree with this edit; None if all pass."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        for folder in "mrplan", "experiments", "tests":
            shutil.copytree(
                ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__")
            )
        shutil.copy(ROOT / "pyproject.toml", copy)
        if edit:
            source = (copy / edit.file).read_text(encoding="utf-8")
            if source.count(edit.old) != 1:
                raise ValueError(f"{edit.name}: its text is not in {edit.file} exactly once")
            (copy / edit.file).write_text(source.replace(edit.old, edit.new), encoding="utf-8")
        files = [f"tests/proof/test_{name}.py" for name in (edit.tests if edit else TESTS).split()]
        run = subprocess.run(
            [sys.executable, "-m", "pytest", *files, "-x", "-q", "--tb=no"],
            cwd=copy,
            env=os.environ | {"PYTHONPATH": scratch, "COLUMNS": "250"},
            capture_output=True,
            text=True,
        )
    if run.returncode == 0:
        return None
    # An edit that only crashes the code says nothing about the tests.
    failure = re.search(
        r"^FAILED \S+/(\S+::.+?) - (assert|AssertionError|Failed|\S*SolverError)", run.stdout, re.M
    )
    if not failure:
        return f"{CRASHED}: {run.stdout.splitlines()[-3:-2] or run.stderr}"
    return failure[1]


def main(names):
    if unknown := set(names) - {edit.name for edit in EDITS}:
        return f"No such edits: {', '.join(sorted(unknown))}."
    if failure := failed_test():
        return f"{failure} fails with no edit."
    edits = [edit for edit in EDITS if edit.name in names or not names]
    failures = Parallel(-1, "threading", return_as="generator")(map(delayed(failed_test), edits))
    missed = 0
    for edit, failure in zip(edits, failures, strict=True):
        print(f"{edit.name:34} {failure or 'MISSED'}", flush=True)
        missed += failure is None or failure.startswith(CRASHED)
    print(f"{len(edits) - missed} of {len(edits)} edits were caught.")
    return missed > 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
