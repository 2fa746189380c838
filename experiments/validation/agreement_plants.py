"""Check the fronts of random linear plants, half of them with rules, against the textbook MILP.

    python -m experiments.validation.agreement_plants --plants 1000

Run it after any change to the solver of linear plants. It fails if a gap stays open, if either
side's plan beats the other's bound, or if only one side finds a plan. Some plants have the extremes
of `extremes.py`. The tests run a few of the same cases.
"""

import sys

from experiments.validation.seeded_cases import run_cases
from tests.support.agreement_linear import check_seed


def main():
    _, has_faults = run_cases(check_seed, __doc__, "plants", 1000, verdict_of=str)
    return has_faults


if __name__ == "__main__":
    sys.exit(main())
