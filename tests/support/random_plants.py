"""Tiny synthetic plants with every feature mixed at random, and the same plants said differently.

Each is valid input, as the nested dict of a JSON file. The awkward corners are there on purpose,
and about one linear plant in five has no feasible plan.
"""

import copy
import random

from tests.support.textbook_plant import KINDS, PRICED_MODELS, demand_model, family_keys

# The powers of (money, quantity, carbon) in the unit of each key, without its suffix. A key that
# is not here has no unit, or is in a resource's own unit.
UNITS = {
    key: powers
    for powers, keys in {
        (1, 0, 0): "setup_cost investment_scale overtime_cost cost site_cost_saving",
        (0, 1, 0): "demand green_demand market_size min_production max_production min_batch "
        "min_stock max_stock initial_stock min_returns max_returns max_cores initial_cores",
        (0, 0, 1): "carbon_cap setup_emission site_emission site_emission_saving",
        (1, -1, 0): "price min_price max_price max_willingness_to_pay unit_cost reman_cost_factor "
        "collection_cost inspection_cost shortage_cost holding_cost core_holding_cost cost_saving "
        "closing_value core_closing_value",
        (0, -1, 1): "emission holding_emission free_permits emission_saving",
        (1, 0, -1): "carbon_price carbon_sale_price",
        (0, -1, 0): "per_unit",
    }.items()
    for key in keys.split()
}

# Keys for which one family's value is valid for any other family that has the key.
INTERCHANGEABLE = ("holding_cost", "shortage_cost", "collection_cost", "inspection_cost")


def random_plant(seed, priced=False):
    """A synthetic plant of 1 to 3 families and 1 to 6 periods.

    It is linear unless `priced`: then at least one family sets prices or invests continuously.
    """
    draw = PlantDraw(f"{seed} {'priced' if priced else 'linear'}")
    count = draw.choice([1, 1, 2, 2, 3])
    families, sizes = {}, {}
    for number in range(count):
        name = f"F{number + 1}"
        family = _family(draw, nonlinear=priced and (number == 0 or draw.chance(0.5)))
        # A thousand times the units: either as many small ones, or a far larger business.
        large = count > 1 and family["demand_model"] != "paper" and draw.chance(0.15)
        sizes[name] = 1000 if large else 1
        worth = draw.choice([1, sizes[name]])
        families[name] = _restated(family, worth, sizes[name], worth)

    plant = {"name": f"synthetic-{seed}", "periods": draw.periods, **_carbon_account(draw, count)}
    resources = {
        name: _resource(draw, families, sizes)
        for name in ("assembly", "testing")[: draw.choice([0, 1, 1, 2])]
    }
    projects = {f"P{p + 1}": _project(draw, families) for p in range(draw.choice([0, 0, 1, 2, 3]))}

    for family in families.values():
        implied = demand_model({key: family[key] for key in family if key != "demand_model"})
        if implied == family["demand_model"] and draw.chance(0.4):
            del family["demand_model"]
    if count == 1 and draw.chance(0.5):
        plant |= families["F1"]
        for keys in (*resources.values(), *projects.values()):
            keys |= keys.pop("families", {}).get("F1", {})
    else:
        plant |= _lift_defaults(draw, families)
        plant["families"] = families
    if resources:
        plant["resources"] = resources
    if projects:
        plant["projects"] = projects
    return plant


def overproducing_plant(seed):
    """A synthetic linear plant with few limits, and many reasons to make more than it sells.

    About one in five has no bound on its profit.
    """
    draw = PlantDraw(f"{seed} overproducing")
    families = {f"F{f + 1}": _family(draw, nonlinear=False) for f in range(draw.choice([1, 1, 2]))}
    plant = {"name": f"synthetic-{seed}", "periods": draw.periods, "families": families}
    plant |= _carbon_account(draw, len(families))
    if draw.chance(0.6):
        plant["carbon_sale_price"] = _each(lambda price: price / 5, plant["carbon_price"])
    if draw.chance(0.4):
        line = _resource(draw, families, dict.fromkeys(families, 1))
        plant["resources"] = {"line": line | {"max_overtime": "inf"}}
    if draw.chance(0.4):
        plant["projects"] = {"P1": _project(draw, families)}
        for name, savings in plant["projects"]["P1"]["families"].items():
            for kind in _kinds_made(families[name]):
                savings |= _suffixed(draw.some(cost_saving=(0.5, draw.either(2, 6))), kind)

    for family in families.values():
        for key in [key for key in family if _stem(key) in ("max_production", "max_stock")]:
            if draw.chance(0.75):
                family[key] = [draw.choice(["inf", "inf", "inf", 15]) for _ in range(draw.periods)]
        for kind in _kinds_made(family):
            family |= _suffixed(draw.some(free_permits=(0.4, draw.either(10, 35))), kind)
        if "max_cores" in family:
            family |= {"core_holding_cost": draw.either(2, 9), "initial_cores": draw.number(0, 20)}
    return plant


def in_other_units(plant, money, quantity, carbon):
    """The same plant, with every amount of money, of product and of carbon times its factor.

    Profit is then `money` times as large, emissions `carbon` times, and production `quantity`
    times. `paper` demand and the default `max_abatement_*` hold in one unit only, and are refused.
    """
    plant = copy.deepcopy(plant)
    for name, keys in family_keys(plant).items():
        if demand_model(keys) == "paper" and (money, quantity) != (1, 1):
            raise ValueError("paper demand cannot be restated in other money or quantities")
        if "investment_base" in keys:
            if any(f"max_abatement_{kind}" not in keys for kind in _kinds_made(keys)):
                raise ValueError("the default max_abatement cannot be restated in other units")
            # The default scale is an amount of money too.
            if "investment_scale" not in keys:
                (plant if name is None else plant["families"][name])["investment_scale"] = 1
    return _restated(plant, money, quantity, carbon)


def reordered(plant, seed):
    """The same plant, with its families, resources and projects in another order."""
    rng = random.Random(seed)

    def shuffle(keys):
        for section in ("families", "resources", "projects"):
            if section in keys:
                members = list(keys[section].items())
                rng.shuffle(members)
                keys[section] = {name: shuffle(member) for name, member in members}
        return keys

    return shuffle(copy.deepcopy(plant))


class PlantDraw(random.Random):
    """Random numbers and series for one horizon, rounded as a person would type them."""

    def __init__(self, seed, periods=None):
        super().__init__(seed)
        self.periods = periods or self.choice([1, 2, 3, 3, 4, 4, 5, 6])

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high):
        return round(self.uniform(low, high), 2)

    def series(self, low, high, zeros=0.0):
        """A value for each period, of which about the share `zeros` are zero."""
        return [0 if self.chance(zeros) else self.number(low, high) for _ in range(self.periods)]

    def either(self, low, high, zeros=0.0):
        """One value for all periods, or a series."""
        return self.number(low, high) if self.chance(0.5) else self.series(low, high, zeros)

    def some(self, **options):
        """Each key with its chance, from `key=(chance, value)`."""
        return {key: value for key, (chance, value) in options.items() if self.chance(chance)}


def _each(function, value):
    return [function(number) for number in value] if isinstance(value, list) else function(value)


def _least(value):
    return min(value) if isinstance(value, list) else value


def _stem(key):
    return key.removesuffix("_new").removesuffix("_reman")


def _suffixed(keys, kind):
    return {f"{key}_{kind}": value for key, value in keys.items()}


def _kinds_made(family):
    return [kind for kind in KINDS if f"emission_{kind}" in family]


def _restated(keys, money, quantity, carbon):
    restated = {}
    for key, value in keys.items():
        if isinstance(value, dict):
            restated[key] = _restated(value, money, quantity, carbon)
        elif _stem(key) in UNITS:
            a, b, c = UNITS[_stem(key)]
            factor = money**a * quantity**b * carbon**c
            restated[key] = _each(lambda x, factor=factor: x if x == "inf" else x * factor, value)
        else:
            restated[key] = value
    return restated


def _carbon_account(draw, families):
    price = 0 if draw.chance(0.12) else draw.either(0.1, 0.4, zeros=0.1)
    share = draw.choice([0, 0.5, 0.8, 1])
    return {"carbon_price": price} | draw.some(
        carbon_cap=(0.75, draw.either(0, 35 * families)),
        carbon_sale_price=(0.4, _each(lambda p: round(share * p, 3), price)),
        compliance_periods=(0.4, draw.randint(1, draw.periods)),
    )


def _family(draw, nonlinear):
    models = ["forecast", "forecast", "pooled"]
    model = draw.choice([*models, "market", "market", "market", "paper"] if nonlinear else models)
    made = KINDS
    if model == "forecast":
        made = draw.choice([KINDS, KINDS, KINDS, KINDS, ("new",), ("reman",)])
    elif model == "pooled" and draw.chance(0.15):
        made = ("new",)
    stocked = ("new",) if model == "pooled" else made

    family = {"demand_model": model}
    for kind in stocked:
        family |= _suffixed(_stock(draw), kind)
        if model in PRICED_MODELS:
            service = draw.some(min_service=(0.4, draw.choice([0, 1])))
            family |= _suffixed(service | draw.some(shortage_cost=(0.6, draw.either(0, 1))), kind)
        else:
            family |= _suffixed(_forecast(draw, kind), kind)
    if model in PRICED_MODELS:
        family |= _price_response(draw, model)
    for kind in made:
        family |= _suffixed(_production(draw, kind), kind)
    if "reman" in made:
        family |= _returns(draw, stocked)
        if draw.chance(0.08):
            del family["unit_cost_reman"]
            family["reman_cost_factor"] = draw.either(0.8, 2)
            family["quality_spread"] = draw.either(0, 0.5)
    if nonlinear and (model not in PRICED_MODELS or draw.chance(0.5)):
        family |= _investment(draw, made, stocked)
    return family


def _stock(draw):
    closing_only = [0] * (draw.periods - 1) + [draw.number(0.5, 2)]
    return draw.some(
        holding_cost=(0.8, draw.either(0, 0.4)),
        holding_emission=(0.25, draw.either(0.1, 1)),
        initial_stock=(0.35, draw.number(0, 4)),
        min_stock=(0.2, draw.choice([closing_only, draw.either(0.2, 1.5, zeros=0.4)])),
        max_stock=(0.55, "inf" if draw.chance(0.1) else draw.either(4, 16)),
    )


def _forecast(draw, kind):
    # Prices swing by far more than holding costs, so that holding stock back would pay.
    low, high = (3, 12) if kind == "new" else (2, 8)
    keys = {
        "demand": 0 if draw.chance(0.03) else draw.series(1, 6, zeros=0.15),
        "price": draw.series(low, high) if draw.chance(0.75) else draw.number(low + 2, high),
    }
    if draw.chance(0.65 if kind == "new" else 0.88):
        keys["min_service"] = draw.choice([0, 0, 0, 0, 0.5, draw.series(0.2, 1, zeros=0.5), 1])
        keys |= draw.some(shortage_cost=(0.6, draw.either(0, 1)))
    return keys


def _price_response(draw, model):
    bounds = draw.some(
        min_price_new=(0.5, draw.either(2, 4)), min_price_reman=(0.5, draw.either(1, 2))
    )
    ceilings = {"max_price_new": draw.either(7, 9), "max_price_reman": draw.either(5, 6)}
    if model == "paper":
        return {"reman_preference": draw.either(0.6, 0.85)} | bounds | ceilings
    bounds |= {key: value for key, value in ceilings.items() if draw.chance(0.5)}
    if draw.chance(0.5):
        return bounds | {
            "market_size": draw.either(8, 18, zeros=0.12),
            "max_willingness_to_pay": draw.either(9, 12),
            "reman_preference": draw.either(0.6, 0.85),
        }

    # reman_preference < 1 needs demand_reman < a * (price_new - price_reman),
    # where a = price_elasticity * demand_new / price_new.
    elasticity, demand = draw.number(1.5, 3.5), draw.series(2, 6)
    price_new, price_reman = draw.number(7, 9), draw.number(3.5, 5)
    most_per_new = elasticity * (price_new - price_reman) / price_new
    return bounds | {
        "price_elasticity": elasticity,
        "price_new": price_new,
        "price_reman": price_reman,
        "demand_new": demand,
        "demand_reman": [round(draw.uniform(0.2, 0.8) * most_per_new * d, 2) for d in demand],
    }


def _production(draw, kind):
    (cheap, dear), (clean, dirty) = ((1.5, 4), (5, 9)) if kind == "new" else ((0.8, 3.5), (2, 5))
    keys = {
        "unit_cost": draw.either(cheap, dear),
        "emission": 0 if draw.chance(0.08) else draw.either(clean, dirty, zeros=0.08),
    }
    keys |= draw.some(
        setup_cost=(0.35, draw.either(0.5, 6, zeros=0.15)),
        setup_emission=(0.25, draw.either(1, 5, zeros=0.15)),
        min_batch=(0.25, draw.either(1, 4, zeros=0.15)),
        min_production=(0.1, draw.either(0.2, 1, zeros=0.5)),
        # The larger grants are worth more than a unit costs, so that overproduction pays.
        free_permits=(0.3, draw.choice([draw.either(1, 6), draw.either(15, 35)])),
    )
    # Without free permits every unit costs money, and the plant is bounded with no limit.
    if "free_permits" in keys or draw.chance(0.65):
        keys["max_production"] = draw.either(5, 12)
    elif draw.chance(0.2):
        keys["max_production"] = "inf"
    return keys


def _returns(draw, stocked):
    keys = draw.some(
        collection_cost=(0.7, draw.either(0, 0.6)),
        inspection_cost=(0.3, draw.either(0, 0.3)),
        remanufacturable_rate=(0.3, draw.either(0.7, 1, zeros=0.08)),
        reman_yield=(0.7, draw.either(0.6, 1, zeros=0.15)),
        max_returns=(0.55, draw.either(3, 10, zeros=0.12)),
    )
    if draw.chance(0.3):
        for kind in draw.sample(stocked, draw.randint(1, len(stocked))):
            keys[f"return_rate_{kind}"] = draw.either(0.2, 0.9, zeros=0.1)
        keys |= draw.some(return_lag=(0.75, draw.randint(0, 2)))
    if draw.chance(0.45):
        keys["max_cores"] = "inf" if draw.chance(0.1) else draw.either(2, 8, zeros=0.3)
        # The dearer cores cost more to keep than units do.
        keys |= draw.some(
            core_holding_cost=(0.8, draw.either(0, draw.choice([0.3, 0.3, 3]))),
            initial_cores=(0.5, draw.number(0, 2)),
        )
    if draw.chance(0.25):
        if "max_returns" in keys:
            share = draw.choice([0.2, 0.2, 0.5, 1])
            keys["min_returns"] = _each(lambda most: round(share * most, 2), keys["max_returns"])
        elif not any(key.startswith("return_rate") for key in keys):
            keys["min_returns"] = draw.either(0.5, 3, zeros=0.3)
    return keys


def _investment(draw, made, stocked):
    keys = {"investment_base": draw.number(2, 30)}
    keys |= draw.some(investment_scale=(0.8, draw.number(0.1, 1.5)))
    for kind in made:
        keys[f"max_abatement_{kind}"] = 0 if draw.chance(0.1) else draw.number(0.1, 0.6)
    for kind in stocked:
        keys |= _suffixed(draw.some(green_demand=(0.4, draw.either(0.1, 1.5))), kind)
    return keys


def _resource(draw, families, sizes):
    products = [(name, kind) for name, family in families.items() for kind in _kinds_made(family)]
    keys = {"capacity": draw.either(2.5 * len(products), 6 * len(products))}
    if draw.chance(0.65):
        keys["max_overtime"] = "inf" if draw.chance(0.15) else draw.either(1, 6, zeros=0.2)
        keys |= draw.some(overtime_cost=(0.9, draw.either(0.3, 2)))
    for kind in KINDS:
        if any(kind == made for _, made in products) and draw.chance(0.5):
            keys[f"per_unit_{kind}"] = draw.either(0.3, 1.1)
            keys |= _suffixed(draw.some(per_setup=(0.15, draw.number(0.2, 1.5))), kind)

    by_family = {}
    for name, kind in products:
        own = draw.some(per_setup=(0.25, draw.either(0.2, 2)))
        inherits = f"per_unit_{kind}" in keys
        if sizes[name] > 1 or (name, kind) == products[0] or draw.chance(0.3 if inherits else 0.8):
            exempt = inherits and draw.chance(0.2)
            own["per_unit"] = 0 if exempt else draw.number(0.3, 1.1) / sizes[name]
        if own:
            by_family.setdefault(name, {}).update(_suffixed(own, kind))
    return keys | {"families": by_family}


def _project(draw, families):
    keys = {"cost": 0 if draw.chance(0.05) else draw.number(0.5, 12)}
    keys |= draw.some(
        life=(0.6, draw.randint(1, 10)),
        first_period=(0.5, draw.randint(1, draw.periods)),
        group=(0.55, draw.choice(["heat", "heat", "heat", "power"])),
    )

    products = [(name, kind) for name, family in families.items() for kind in _kinds_made(family)]
    by_family = {}
    for name, kind in draw.sample(products, draw.randint(1, len(products))):
        by_family.setdefault(name, {}).update(_savings(draw, [families[name]], kind))
    for kind in KINDS:
        if all((name, kind) in products for name in families) and draw.chance(0.3):
            keys |= _savings(draw, families.values(), kind)
    return keys | {"families": by_family}


def _savings(draw, families, kind):
    """Savings so small that three of them leave these families' rates and costs above zero."""
    least_rate = min(
        _least(family[f"emission_{kind}"]) * (1 - family.get(f"max_abatement_{kind}", 0))
        for family in families
    )
    least_cost = min(
        _least(family.get(f"unit_cost_{kind}", family.get("reman_cost_factor")))
        for family in families
    )

    def share_of(whole, shares):
        return _each(lambda share: float(f"{share * whole:.3g}"), shares)

    savings = {}
    if least_rate > 0 and draw.chance(0.85):
        savings["emission_saving"] = share_of(least_rate, draw.either(0.05, 0.3, zeros=0.2))
    if not savings or draw.chance(0.5):
        savings["cost_saving"] = share_of(least_cost, draw.either(-0.3, 0.3))
    return _suffixed(savings, kind)


def _lift_defaults(draw, families):
    """Move some keys that every family has one level up, and return them.

    A key that a family lacks stays where it is, since it could give that family a new product.
    """
    defaults = {}
    members = list(families.values())
    for key in list(members[0]):
        if all(key in family for family in members) and draw.chance(0.3):
            defaults[key] = draw.choice(members)[key]
            for family in members:
                if family[key] == defaults[key] or (
                    _stem(key) in INTERCHANGEABLE and draw.chance(0.5)
                ):
                    del family[key]
    return defaults
