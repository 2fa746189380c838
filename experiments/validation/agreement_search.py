"""Check that the metaheuristics find plans on random plants, and none beyond the dual bound.

    python -m experiments.validation.agreement_search --plants 200

Run it after any change to the repair or the encoding. Half of the plants set prices or invest, and
half have random rules. `--kind` takes the firms of `agreement_horizon.py` in their place. It fails
on a plan beyond the proven bound, on a plan of a plant that was found infeasible, or if a proven
plan is out of the searches' reach. A run that finds nothing is counted, and is no fault.
"""

import sys

import mrplan
from experiments.validation.seeded_cases import run_cases
from mrplan.experiments.reference import beyond_bound
from tests.support.agreement_horizon import FIRM_KINDS, drawn_firm, instance_of
from tests.support.agreement_priced import plant_for
from tests.support.search_box import faults_in_reach

ALGORITHMS = "mphcs", "spcs", "nsga2", "gde3"
EVALUATIONS = 2000


def check_seed(seed, kind="plain"):
    """The verdict on one seed's plant, in a few words. A fault's verdict starts with FAULT."""
    if kind == "plain":
        instance = plant_for(seed, priced=seed % 4 >= 2)
    else:
        instance = instance_of(*drawn_firm(seed, kind))
    try:
        front = mrplan.epsilon(instance, points=5, gap=1e-3, time_limit=5, jobs=1)
    except mrplan.InputError:
        return "refused"
    except mrplan.InfeasibleError:
        is_found = len(mrplan.search(instance, algorithm="random", evaluations=100)) > 0
        return f"FAULT in {seed}: a plan, though there is none" if is_found else "infeasible"
    if faults := list(faults_in_reach(front)):
        return f"FAULT in {seed}: {'; '.join(faults)}"
    runs = [mrplan.search(instance, algorithm=a, evaluations=EVALUATIONS) for a in ALGORITHMS]
    if any(len(beyond_bound(front, run.objectives, 1e-6)) for run in runs):
        return f"FAULT in {seed}: a plan beyond the bound"
    finders = sum(len(run) > 0 for run in runs)
    who = "all" if finders == len(runs) else "some" if finders else "none"
    return f"{who} find plans, {'with' if instance.rules else 'without'} rules"


if __name__ == "__main__":
    kinds = "plain", *FIRM_KINDS
    sys.exit(run_cases(check_seed, __doc__, "plants", 200, verdict_of=str, kind=kinds)[1])
