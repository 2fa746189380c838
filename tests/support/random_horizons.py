"""Money and carbon over time, added at random to any synthetic plant.

Sizes are chosen to turn decisions: rates are high, and closing values and gate fees are often
large enough that a unit that is never sold pays, or a core that is never used.
"""

import copy
from statistics import mean

from tests.support.random_plants import PlantDraw, overproducing_plant, random_plant
from tests.support.textbook_plant import resolve


def horizon_plant(seed, priced=False):
    """A random plant `with_horizon`. Every fifth linear one has reasons to overproduce anyway."""
    overproduces = seed % 5 == 0 and not priced
    plant = overproducing_plant(seed) if overproduces else random_plant(seed, priced)
    return with_horizon(plant, seed)


def with_horizon(plant, seed, adds_projects=True):
    """The plant with `periods_per_year` and, each by chance, discounting, closing values, gate
    fees, the site's own emissions, fewer limits, and projects that may start late or be dirtier.
    """
    plant, resolved = copy.deepcopy(plant), resolve(plant)
    draw = PlantDraw(f"{seed} horizon", resolved.periods)
    plant["periods"] = resolved.periods
    plant["periods_per_year"] = draw.choice([1, 1, 1, 2, 2, 3, 4, 12, 0.5, 2.5])
    plant |= draw.some(
        discount_rate=(0.75, draw.choice([0.08, draw.number(0.1, 0.5), draw.number(0.3, 0.9)])),
        site_emission=(0.55, draw.either(2, 25, zeros=0.1)),
    )
    for name, family in resolved.families.items():
        own = _own_keys(plant, name)
        own |= _stock_values(draw, family) | _core_values(draw, family)

    projects = plant.get("projects", {})
    while adds_projects and len(projects) < 4 and draw.chance(0.3 if projects else 0.65):
        projects[f"H{len(projects) + 1}"] = _new_project(draw, resolved)
    for project in projects.values():
        project |= _timing(draw, project) | _site_savings(draw, plant, len(projects))
        if draw.chance(0.3):
            _make_dirtier(draw, plant, resolved, project)
    return plant | ({"projects": projects} if projects else {})


def _own_keys(keys, family):
    """Where a family's keys go, in a plant or in a project."""
    return keys if family is None else keys.setdefault("families", {}).setdefault(family, {})


def _times(size, shares):
    """Shares of a size, to three figures. `shares` is one value or a series."""
    if isinstance(shares, list):
        return [_times(size, share) for share in shares]
    return float(f"{size * shares:.3g}")


def _products(resolved):
    return [
        (name, kind, product)
        for name, family in resolved.families.items()
        for kind, product in family.products.items()
        if product.made
    ]


def _stock_values(draw, family):
    keys = {}
    for kind in family.sources:
        product = family.products[kind]
        if product.made and draw.chance(0.5):
            share = draw.choice([draw.number(0.2, 1), draw.number(1, 2.5), draw.number(2, 7)])
            keys[f"closing_value_{kind}"] = _times(mean(product.unit_cost), share)
            if draw.chance(0.15):
                keys[f"max_production_{kind}"] = "inf"
    return keys


def _core_values(draw, family):
    reman = family.products["reman"]
    if not reman.made:
        return {}
    unit_cost, keys = mean(reman.unit_cost), {}
    if draw.chance(0.4):
        fees = draw.choice([draw.either(-0.6, 0), draw.either(-4, -1), draw.series(-3, 1)])
        keys["collection_cost"] = _times(unit_cost, fees)
    if any(family.max_cores) and draw.chance(0.6):
        keys["core_closing_value"] = _times(unit_cost, draw.number(0.05, draw.choice([0.4, 3])))
    if keys:
        keys |= draw.some(max_returns=(0.2, "inf"), max_production_reman=(0.15, "inf"))
    if keys and any(family.max_cores) and draw.chance(0.2):
        keys["max_cores"] = [draw.choice(["inf", room]) for room in family.max_cores]
    return keys


def _new_project(draw, resolved):
    """It saves money on some products, or acts on the site alone."""
    project = {"cost": draw.number(0.5, 15)} | draw.some(
        life=(0.6, draw.randint(1, 10)),
        first_period=(0.3, draw.randint(1, draw.periods)),
        group=(0.5, "heat"),
    )
    for name, kind, product in _products(resolved):
        if draw.chance(0.4):
            saving = _times(mean(product.unit_cost), draw.series(-0.3, 0.6))
            _own_keys(project, name)[f"cost_saving_{kind}"] = saving
    return project


def _timing(draw, project):
    latest = draw.choice([draw.periods, draw.randint(project.get("first_period", 1), draw.periods)])
    return draw.some(latest_start=(0.75, latest), life=(0.25, draw.number(0.4, 8)))


def _site_savings(draw, plant, projects):
    """All the projects together save no more than the site emits."""
    rising = sorted(draw.series(-6, 9))  # which makes it pay to wait
    money = draw.choice([rising, draw.either(-2.5, 4, zeros=0.1)])
    keys = draw.some(site_cost_saving=(0.7, money))
    if "site_emission" in plant and draw.chance(0.7):
        site, is_whole = resolve(plant).site_emission, projects == 1 and draw.chance(0.3)
        shares = draw.series(0.2, 0.98, zeros=0.1)
        savings = [_times(a / projects, share) for a, share in zip(site, shares, strict=True)]
        keys["site_emission_saving"] = site if is_whole else savings
    return keys


def _make_dirtier(draw, plant, resolved, project):
    """Cheaper but dirtier for one product, whose free permits may then be worth more."""
    name, kind, product = draw.choice(_products(resolved))
    rate = max(product.emission) or 3
    _own_keys(project, name).update(
        {
            f"emission_saving_{kind}": _times(rate, draw.either(-0.9, -0.05, zeros=0.2)),
            f"cost_saving_{kind}": _times(mean(product.unit_cost), draw.either(0.2, 1.3)),
        }
    )
    if draw.chance(0.4):
        _own_keys(plant, name)[f"free_permits_{kind}"] = _times(rate, draw.either(0.8, 2.5))
