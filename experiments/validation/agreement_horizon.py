"""Check fronts and yearly targets of random firms that plan over years against the textbook model.

    python -m experiments.validation.agreement_horizon --firms 500 --kind linear

The firms mix discounting, closing values, gate fees, the site's own emissions, projects that may
start late or be dirtier, and rules. It fails if either side's plan beats the other's bound, if only
one side finds a plan, or if a firm whose profit has a bound is refused. The textbook model is
solved by HiGHS for linear firms, and otherwise by SCIP. The tests run a few of the same cases.
"""

import sys

from experiments.validation.seeded_cases import run_cases
from tests.support.agreement_horizon import FIRM_KINDS, check_seed

if __name__ == "__main__":
    choices = {"kind": FIRM_KINDS, "solve": ("both", "front")}
    sys.exit(run_cases(check_seed, __doc__, "firms", 500, verdict_of=str, **choices)[1])
