"""Check Pareto fronts and their bounds against SCIP, on small instances of the paper's model.

    python -m experiments.validation.agreement --instances 2000

Run it after any change to the relaxation or the branch and bound. It fails if a gap stays open, if
a plan of SCIP's beats one of our bounds, or if one of our plans beats SCIP's bound and earns less
in SCIP's model. The instances are random, and some have the extreme figures of
`tests/support/extremes.py`. The tests run a few of the same cases.
"""

import sys
from collections import Counter

import numpy as np

from experiments.validation.seeded_cases import run_cases
from tests.support.agreement_paper import check_seed


def main():
    cases, has_faults = run_cases(check_seed, __doc__, "instances", 2000)
    endings = Counter(ending for case in cases for ending in case.scip_endings)
    seconds = [case.seconds for case in cases if case.scip_endings] or [np.nan]
    print("SCIP's solves:", dict(endings))
    print(f"Our seconds: median {np.median(seconds):.2f}, most {max(seconds):.2f}")
    return has_faults


if __name__ == "__main__":
    sys.exit(main())
