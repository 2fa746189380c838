"""What the plans of the paper's Table 3 say about three points that its text leaves unclear.

python -m experiments.studies.paper.unclear_points
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

import mrplan

HERE = Path(__file__).parent
PAPER = mrplan.read_instance("paper")
TABLE = mrplan.evaluate(PAPER, plans=HERE / "table3.csv")
PRINTED = pd.read_csv(HERE / "table3-objectives.csv")


def forms_of_the_investment_cost():
    """Equation (1) as a power and as a product, each with the constant that fits best."""
    level = TABLE.decisions.investment
    before_investment = TABLE.points.profit + (PAPER.investment_base**level - 1).sum(axis=1)
    forms = {"C ^ x - 1": lambda c: c**level - 1, "C * x - 1": lambda c: c * level - 1}
    for name, cost in forms.items():

        def error(constant, cost=cost):
            profit = before_investment - cost(constant).sum(axis=1)
            return np.sqrt(np.mean((profit - PRINTED.printed_profit) ** 2))

        best = minimize_scalar(error, bounds=(1, 100))
        print(f"{name}: C = {best.x:.1f} leaves a root mean square error of {best.fun:.2f}")


def demand_that_is_served():
    plans = TABLE.plans
    demand = plans[["demand_new", "demand_reman"]].to_numpy()
    served = plans[["sales_new", "sales_reman"]].to_numpy() / demand
    is_short = (served < 0.999).any(axis=1)
    print(f"Plans that lose sales: {plans.point[is_short].nunique()} of {len(PRINTED)}")
    print(f"Least share of one product's demand served in a period: {served.min():.0%}")


def entries_on_bounds():
    """The share of productions and prices that print as a bound, at two decimals."""
    problem = mrplan.to_pymoo(PAPER)
    printed = TABLE.decisions[PRINTED.label.str.startswith("NSGA").to_numpy()]

    def share(vectors):
        distance = np.minimum(vectors - problem.xl, problem.xu - vectors)
        return (distance[:, :-2] < 0.005).mean()

    print(f"On a bound, NSGA-II in Table 3: {share(printed.to_vectors()):.0%}")
    lowest = PRINTED.printed_emissions[PRINTED.label.str.startswith("NSGA")].min()
    for clip in (False, True):
        settings = {"crossover": 0.75, "mutation": 0.01, "clip": clip}
        fronts = [
            mrplan.search(PAPER, algorithm="nsga2", settings=settings, iterations=200, seed=seed)
            for seed in range(1, 10)
        ]
        alike = [front.decisions[front.emissions >= lowest].to_vectors() for front in fronts]
        print(f"On a bound, ours at such emissions, clip={clip}: {share(np.vstack(alike)):.0%}")


forms_of_the_investment_cost()
demand_that_is_served()
entries_on_bounds()
