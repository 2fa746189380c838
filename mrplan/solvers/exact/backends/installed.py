"""Where Ipopt and PIQP come from: casadi if it is installed, and otherwise wheels of their own.

casadi is the `ipopt` extra, and no dependency, since its wheel holds METIS 4. Each module is
imported only when it is needed: POUNCE brings SciPy with it, which is slow to load.
"""

import os
import sys
import threading
from importlib import import_module

from mrplan.solvers.exact.backends.ipopt import Ipopt
from mrplan.solvers.exact.backends.nlp import FixedIntegerNlp
from mrplan.solvers.exact.backends.piqp import Piqp
from mrplan.solvers.exact.backends.program import Sparsity
from mrplan.solvers.exact.clock import Clock

_LOADING = threading.Lock()


def has_casadi() -> bool:
    try:
        import casadi  # noqa: F401
    except ImportError:
        return False
    return True


def ipopt_package() -> str:
    """The name in pip of the package that supplies Ipopt."""
    return "casadi" if has_casadi() else "pounce-solver"


def new_ipopt(nlp: FixedIntegerNlp, shared: list[int], clock: Clock) -> Ipopt:
    if has_casadi():
        from mrplan.solvers.exact.backends.ipopt_casadi import CasadiIpopt

        return CasadiIpopt(nlp, shared, clock)
    _load_pounce_quietly()
    from mrplan.solvers.exact.backends.ipopt_pounce import PounceIpopt

    return PounceIpopt(nlp, shared, clock)


def _load_pounce_quietly() -> None:
    """POUNCE logs to stderr whatever its `print_level`, by the RUST_LOG that it finds on import."""
    with _LOADING:
        if "pounce" in sys.modules or "RUST_LOG" in os.environ:
            return
        os.environ["RUST_LOG"] = "off"
        try:
            import_module("pounce")
        finally:
            del os.environ["RUST_LOG"]


def new_piqp(sparsity: Sparsity, precision: float) -> Piqp:
    if has_casadi():
        from mrplan.solvers.exact.backends.piqp_casadi import CasadiPiqp

        return CasadiPiqp(sparsity, precision)
    from mrplan.solvers.exact.backends.piqp_wheel import WheelPiqp

    return WheelPiqp(sparsity, precision)
