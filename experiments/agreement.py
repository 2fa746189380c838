"""Check certified fronts against SCIP on random small instances.

    python experiments/agreement.py --instances 400

Run it after any change to the relaxation. It fails if a plan of SCIP's beats one of our bounds, or
one of our plans beats SCIP's bound. The tests run a few of the same cases.
"""

import argparse
import sys
from collections import Counter

import numpy as np
from joblib import Parallel, delayed

import mrplan
from mrplan.models.evaluator import outcome_of
from mrplan.models.exact import plan_of
from mrplan.models.repair import repair
from mrplan.solvers.exact.scip import solve_with_scip


def awkward_instance(seed: int, periods: int | None = None) -> mrplan.Instance:
    """A synthetic instance with a random choice of the features that make the model hard."""
    random = np.random.default_rng(seed)
    periods = periods or int(random.integers(1, 4))
    market = seed % 2 == 0

    def series(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, periods).round(3)

    def both(stem: str, low: float, high: float) -> dict:
        return {f"{stem}_new": series(low, high), f"{stem}_reman": series(low, high)}

    def once(stem: str, low: float, high: float) -> dict:
        return {name: values[0] for name, values in both(stem, low, high).items()}

    features = [
        both("unit_cost", 0.2, 4) | both("holding_cost", 0, 0.05),
        both("max_production", 0, 12),
        {"max_price_new": series(5, 9), "max_price_reman": series(3, 6)},
        {"min_price_new": None, "min_price_reman": None},
        {"min_price_new": 5, "max_price_new": 5},
        {"min_production_new": series(0, 2), "max_production_new": series(2, 8)},
        {"min_production_reman": series(0, 1), "max_production_reman": series(1, 6)},
        once("initial_stock", 0, 6),
        both("max_stock", 0, 2),
        {"max_stock_new": None, "max_stock_reman": None},
        {"max_returns": series(1, 4)},
        {"carbon_price": 0},
        {"carbon_price": series(0, 0.4), "carbon_cap": 0},
        both("shortage_cost", 0, 3),
        {"shortage_cost_new": 0, "shortage_cost_reman": 0},
        both("green_demand", 0, 4),
        {"green_demand_new": 0, "green_demand_reman": 0},
        {"reman_preference": series(0.55, 0.95)},
        {"investment_base": random.uniform(1, 10), "investment_scale": random.uniform(0, 5)},
        once("max_abatement", 0, 0.95),
    ]
    if market:
        features += [
            {"market_size": series(4, 40)},
            {"max_price_new": None, "max_price_reman": None},
        ]
    changes = {}
    for feature in features:
        if random.random() < 0.25:
            changes |= feature
    return mrplan.generate(periods, seed, "market" if market else "paper").replace(**changes)


def check(seed: int, periods: int | None = None, seconds: float = 5) -> str:
    """Returns how the case went: a word, or a line that starts with WRONG."""
    instance = awkward_instance(seed, periods)
    model = mrplan.build_model(instance)
    try:
        front = mrplan.epsilon(instance, points=5, time_limit=60, jobs=1)
    except mrplan.InfeasibleError:
        ending = solve_with_scip(model, 1e3, seconds)[2]
        return "infeasible" if ending == "provenInfeasible" else f"WRONG {seed}: SCIP {ending}"
    points, envelope = front.points, front.envelope
    scale = max(np.abs(front.profit).max(), 1)
    # SCIP at the front's own limits, between them, and with no limit.
    emissions = points.emission_limit.to_numpy()
    verdict = "agrees" if set(points.status) == {"optimal"} else f"open {seed}"
    for limit in [emissions[len(front) // 2], emissions[:2].mean(), emissions[-2:].mean(), 1e6]:
        model.emission_limit.value = limit * (1 + 1e-9)
        bound, solved, _ = solve_with_scip(model, 1e-5 * scale, seconds)
        if front.profit[front.emissions <= limit * (1 + 1e-9)].max() > bound + 1e-5 * scale:
            return f"WRONG {seed}: our plan beats SCIP's bound at limit {limit}"
        if solved:
            theirs = outcome_of(instance.data, repair(instance.data, plan_of(model)))
            if (
                theirs.feasible[0]
                and theirs.profit[0] > envelope.at(theirs.emissions)[0] + 1e-6 * scale
            ):
                return f"WRONG {seed}: SCIP's plan beats our bound at limit {limit}"
    return verdict


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.instances)
    verdicts = Counter(Parallel(args.jobs)(delayed(check)(seed) for seed in seeds))
    for verdict, count in sorted(verdicts.items()):
        print(f"{count:5} {verdict}")
    return any(verdict.startswith("WRONG") for verdict in verdicts)


if __name__ == "__main__":
    sys.exit(main())
