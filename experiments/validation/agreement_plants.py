"""Check the Pareto fronts of random linear plants against the textbook MILP.

    python -m experiments.validation.agreement_plants --plants 1000

Run it after any change to the solver of linear plants. It fails if a gap stays open, if either
side's plan beats the other's bound, or if only one side finds a plan. Half of the plants have
rules, and some have the extreme figures of `tests/support/extremes.py`. The textbook MILP is in
`tests/support/textbook.py`. The tests run a few of the same cases.
"""

import sys

from experiments.validation.seeded_cases import run_cases
from tests.support.agreement_linear import check_seed


def main():
    _, has_faults = run_cases(check_seed, __doc__, "plants", 1000, verdict_of=str)
    return has_faults


if __name__ == "__main__":
    sys.exit(main())
