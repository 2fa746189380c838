"""casadi's wheel bundles METIS 4, whose terms do not allow commercial use. It must never run."""

import os
import platform
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

# The dynamic linker logs each function of another library when it is first called.
PROGRAM = """
import os, re, pathlib
import mrplan
from mrplan.models.exact import exact_model
from mrplan.solvers.exact.backends import ipopt, ipopt_casadi
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp
from mrplan.solvers.exact.clock import Clock

data = mrplan.generate(800).data
model = exact_model(data)
nlp = FixedIntegerNlp(model, data.units, lambda: None)
shared = [nlp.column[id(entry)] for entry in model.investment.values()]
ipopt_casadi._OPTIONS["max_iter"] = 1

def calls_metis():
    solver = ipopt_casadi.CasadiIpopt(nlp, shared, Clock())
    solver.solve(nlp.lower, nlp.given(nlp.upper / 2), ipopt.NlpObjective(1.0, 0.0, 100.0))
    log = pathlib.Path(f"linker.{os.getpid()}").read_text()
    return bool(re.search(r"symbol `metis_", log, re.IGNORECASE))

print(calls_metis())
del ipopt_casadi._OPTIONS["mumps_pivot_order"]
print(calls_metis())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="needs the GNU dynamic linker")
def test_metis_is_not_called_at_a_size_where_mumps_would_choose_it(tmp_path):
    watched = os.environ | {"LD_DEBUG": "bindings", "LD_DEBUG_OUTPUT": "linker"}
    run = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=watched, capture_output=True, text=True
    )
    with_our_options, left_to_mumps = run.stdout.split()
    assert (with_our_options, left_to_mumps) == ("False", "True")
