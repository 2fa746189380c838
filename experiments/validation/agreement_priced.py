"""Check the Pareto fronts of random plants that set prices or invest against SCIP.

    python -m experiments.validation.agreement_priced --plants 1000

Run it after any change to the relaxation or the branch and bound. Every second plant has random
rules, and some have the extreme figures of `tests/support/extremes.py`. It fails on a false bound,
a missed plan or a false "infeasible". The tests run a few of the same cases.
"""

import sys
from collections import Counter

import numpy as np

from experiments.validation.seeded_cases import run_cases
from tests.support.agreement_priced import GAP, check_seed


def main():
    cases, has_faults = run_cases(check_seed, __doc__, "plants", 1000)
    left = [case.gap for case in cases if case.gap > GAP] or [np.nan]
    print("SCIP's solves:", dict(Counter(ending for c in cases for ending in c.scip_endings)))
    print("Plants with a plan of SCIP's to compare:", sum(case.scip_has_plan for case in cases))
    print(f"Our seconds: median {np.nanmedian([case.seconds for case in cases]):.2f}")
    print(f"Gaps left: median {np.median(left):.1e}, widest {max(left):.1e}")
    return has_faults


if __name__ == "__main__":
    sys.exit(main())
