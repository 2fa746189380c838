"""Seeded synthetic instances that are small, and as awkward as the parameters allow.

Each starts as a firm like the paper's or as one drawn from wide ranges. It then takes on a random
choice of the features that make the model hard, and of values at the edges of their ranges.
"""

import numpy as np

import mrplan
from mrplan.models.parameters import PRODUCTS


class Draw:
    """The values of one instance, as they are drawn. A series is an array, with one a period."""

    def __init__(self, seed, periods):
        self.random = np.random.default_rng(seed)
        self.periods = periods or int(self.random.integers(1, 4))
        self.is_market = seed % 2 == 0
        model = "market" if self.is_market else "paper"
        self.values = mrplan.generate(self.periods, seed, model).to_dict()

    def series(self, low, high):
        return self.random.uniform(low, high, self.periods).round(3)

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]

    def set(self, **values):
        self.values |= values

    def both(self, stem, low, high):
        self.values |= {f"{stem}_{product}": self.series(low, high) for product in PRODUCTS}

    def get(self, name, default=0.0):
        return np.full(self.periods, self.values.get(name, default), dtype=float)

    def price_cap(self, product):
        return self.get(f"max_price_{product}", self.values.get("max_willingness_to_pay"))

    def some_products(self):
        return self.one_of(["new"], ["reman"], PRODUCTS)

    def some_periods(self):
        """A mask of one period or, a time in four, of all."""
        chosen = np.arange(self.periods) == self.random.integers(self.periods)
        return chosen | (self.random.random() < 0.25)

    def put(self, name, where, value, default=0.0):
        self.values[name] = np.where(where, value, self.get(name, default))


def wide_ranges(draw):
    preference = draw.series(0.15, 0.95)
    floor, width = draw.series(2.5, 6) * draw.one_of(0, 1, 1), draw.series(0.5, 6)
    cap = np.maximum(floor + width, 3)
    reman_floor = (preference * floor * draw.series(0, 1)).round(3)
    draw.set(reman_preference=preference, reman_yield=draw.series(0.5, 1))
    draw.set(min_price_new=floor, max_price_new=cap, min_price_reman=reman_floor)
    draw.set(max_price_reman=reman_floor + draw.series(1, 7))
    draw.set(unit_cost_new=draw.series(0.5, 5.5), unit_cost_reman=draw.series(0.2, 2.5))
    draw.set(carbon_cap=draw.series(0, 40), carbon_price=draw.series(0, 0.3))
    draw.set(investment_base=draw.one_of(1.5, 8, 40), investment_scale=draw.one_of(0.2, 1, 4))
    if draw.is_market:
        draw.set(market_size=draw.series(4, 25), max_willingness_to_pay=draw.series(6, 13))
    for product in PRODUCTS:
        draw.values |= {
            f"green_demand_{product}": draw.series(0, draw.one_of(0, 1.5, 3)),
            f"shortage_cost_{product}": draw.series(0, draw.one_of(0, 0.6, 7)),
            f"holding_cost_{product}": draw.series(0, draw.one_of(0, 0.2, 2)),
            f"max_production_{product}": draw.series(1, draw.one_of(4, 14)),
            f"emission_{product}": draw.series(0.5, 25)[0],
            f"max_abatement_{product}": draw.one_of(0.3, 0.8, 0.97),
        }


# What makes the model hard.


def cheap_stock(draw):
    draw.both("unit_cost", 0.2, 4)
    draw.both("holding_cost", 0, 0.05)


def uneven_capacity(draw):
    draw.both("max_production", 0, 12)


def wide_prices(draw):
    draw.set(min_price_new=0, min_price_reman=0)
    draw.set(max_price_new=draw.series(5, 9), max_price_reman=draw.series(3, 6))


def minimum_production(draw):
    for product in draw.some_products():
        draw.values[f"min_production_{product}"] = draw.series(0, draw.one_of(1, 2))


def opening_stock(draw):
    for product in draw.some_products():
        draw.values[f"initial_stock_{product}"] = draw.series(0, draw.one_of(3, 6))[0]


def small_store(draw):
    draw.both("max_stock", 0, draw.one_of(2, 4))


def few_returns(draw):
    draw.set(max_returns=draw.series(1, 4))


def dear_shortage(draw):
    draw.both("shortage_cost", 0, 3)


def strong_green_demand(draw):
    draw.both("green_demand", 0, 4)


def carbon_tax(draw):
    draw.set(carbon_price=draw.series(0, 0.4), carbon_cap=0)


def stock_pays(draw):
    """Cheap prices in one period, and nothing to be made in the next."""
    first = np.arange(draw.periods) == draw.random.integers(max(draw.periods - 1, 1))
    for product in draw.some_products():
        cap = draw.price_cap(product)
        draw.values[f"max_price_{product}"] = np.where(first, cap * draw.one_of(0.3, 0.6), cap)
        draw.put(f"max_production_{product}", first, 12)
        draw.put(f"max_production_{product}", np.roll(first, 1), 0)


# Values at the edges.


def shutdown(draw):
    when = draw.some_periods()
    for product in draw.some_products():
        draw.put(f"max_production_{product}", when, 0)


def no_returns(draw):
    draw.put("max_returns", draw.some_periods(), 0, default=np.inf)


def fixed_price(draw):
    when = draw.some_periods()
    for product in draw.some_products():
        floor, cap = draw.get(f"min_price_{product}"), draw.price_cap(product)
        share = draw.series(0.3, 1) if product == "new" else draw.series(0, 0.4)
        price = (floor + share * (cap - floor)).round(3)
        draw.put(f"min_price_{product}", when, price)
        draw.values[f"max_price_{product}"] = np.where(when, price, cap)


def fixed_production(draw):
    when, amount = draw.some_periods(), draw.series(0, 3)
    for product in draw.some_products():
        draw.put(f"min_production_{product}", when, amount)
        draw.put(f"max_production_{product}", when, amount)


def given_away(draw):
    draw.values["max_price_reman"] = np.where(draw.some_periods(), 0, draw.price_cap("reman"))


def zero_costs(draw):
    stems = "unit_cost", "shortage_cost", "holding_cost"
    costs = [f"{stem}_{product}" for stem in stems for product in PRODUCTS]
    share = draw.one_of(0.3, 0.6, 1)
    for name in (*costs, "collection_cost", "inspection_cost", "carbon_price", "carbon_cap"):
        if draw.random.random() < share:
            draw.put(name, draw.some_periods() | (share == 1), 0)


def no_carbon_price(draw):
    draw.set(carbon_price=0)


def no_green_demand(draw):
    draw.both("green_demand", 0, 0)


def no_store(draw):
    for product in draw.some_products():
        draw.put(f"max_stock_{product}", draw.some_periods(), 0, default=np.inf)


def no_limits(draw):
    draw.set(max_stock_new=np.inf, max_stock_reman=np.inf)
    for product in draw.some_products():
        draw.values[f"max_production_{product}"] = draw.one_of(100, 1e6)
        if draw.is_market:
            draw.values[f"max_price_{product}"] = draw.get("max_willingness_to_pay")


def extreme_preference(draw):
    preference = draw.one_of(0.001, 0.05, 0.98, 0.999)
    when = draw.some_periods()
    draw.put("reman_preference", when, preference)
    draw.put("min_price_reman", when, 0)


def extreme_yield(draw):
    draw.set(remanufacturable_rate=1, reman_yield=draw.one_of(0.05, 1))


def extreme_investment(draw):
    draw.set(investment_base=draw.one_of(1, 1.01, 1000), investment_scale=draw.one_of(0, 0.01, 50))


def extreme_abatement(draw):
    for product in draw.some_products():
        draw.values[f"max_abatement_{product}"] = draw.one_of(0, 0, 1e-6, 0.9999)


def extreme_emissions(draw):
    product = draw.one_of(*PRODUCTS)
    draw.values[f"emission_{product}"] = draw.one_of(0.001, 1, 5000)
    draw.values.setdefault(f"max_abatement_{product}", 0.5)


FEATURES = (
    *(cheap_stock, uneven_capacity, wide_prices, minimum_production, opening_stock, small_store),
    *(few_returns, dear_shortage, strong_green_demand, carbon_tax, stock_pays),
    *(shutdown, fixed_price, zero_costs),
)
EDGES = (
    *(no_returns, fixed_production, given_away, no_carbon_price, no_green_demand, no_store),
    *(no_limits, extreme_preference, extreme_yield, extreme_investment, extreme_abatement),
    extreme_emissions,
)


def prices_find_buyers(draw):
    """Lower the floors that would leave a demand negative; a fixed price stays fixed."""
    preference, most = draw.get("reman_preference"), draw.get("max_willingness_to_pay", np.inf)
    for product in PRODUCTS:
        floor, cap = draw.get(f"min_price_{product}"), draw.price_cap(product)
        if product == "new":
            highest = np.minimum(most, most * (1 - preference) + draw.price_cap("reman"))
        else:
            highest = preference * np.minimum(most, draw.price_cap("new"))
        lowered = np.minimum(floor, 0.95 * highest)
        draw.values[f"min_price_{product}"] = lowered
        draw.values[f"max_price_{product}"] = np.where(floor == cap, lowered, cap)


def awkward_instance(seed, periods=None):
    """Even seeds have `market` demand and odd ones `paper`. A few instances are infeasible."""
    draw = Draw(seed, periods)
    if seed % 4 >= 2:
        wide_ranges(draw)
    for changes, chance in ((FEATURES, 0.25), (EDGES, 0.1)):
        for change in changes:
            if draw.random.random() < chance:
                change(draw)
    if draw.random.random() < 0.9:
        prices_find_buyers(draw)
    for product in PRODUCTS:  # one change may have moved a cap below another's floor
        caps = {"price": draw.price_cap(product)}
        caps["production"] = draw.get(f"max_production_{product}")
        for subject, cap in caps.items():
            floor = f"min_{subject}_{product}"
            draw.values[floor] = np.minimum(draw.get(floor), cap)
    return mrplan.Instance(**draw.values | {"name": f"synthetic-awkward-{seed}"})
