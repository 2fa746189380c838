"""The agreement scripts' command line, and their parallel loop over seeds."""

import argparse
import warnings
from collections import Counter
from functools import partial

from joblib import Parallel, delayed

import mrplan


def _quietly(check_seed, seed):
    """Check one seed without input warnings, of which random instances draw very many."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mrplan.InputWarning)
        return check_seed(seed)


def run_cases(check_seed, doc, subjects, count, verdict_of=lambda case: case.verdict, **choices):
    """Print each fault as it is found, and then how often each verdict came.

    `doc` is the script's docstring. `subjects`, such as "plants", names the flag whose default is
    `count`. Each of `choices` is a further flag and keyword of `check_seed`, with its values, the
    default first. Returns what `check_seed` gave for each seed, and whether there was a fault.
    """
    parser = argparse.ArgumentParser(description=doc.splitlines()[0])
    parser.add_argument(f"--{subjects}", dest="count", type=int, default=count)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    for name, values in choices.items():
        parser.add_argument(f"--{name}", choices=values, default=values[0])
    args = parser.parse_args()
    check_seed = partial(check_seed, **{name: getattr(args, name) for name in choices})
    seeds = range(args.first_seed, args.first_seed + args.count)

    cases, verdicts = [], Counter()
    tasks = (delayed(_quietly)(check_seed, seed) for seed in seeds)
    for case in Parallel(args.jobs, return_as="generator")(tasks):
        cases.append(case)
        verdict = verdict_of(case)
        verdicts[verdict.partition(" in ")[0]] += 1
        if verdict.startswith("FAULT"):
            print(verdict, flush=True)
    print(f"{subjects.capitalize()}:", dict(verdicts))
    return cases, "FAULT" in verdicts
