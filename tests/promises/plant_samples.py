"""The synthetic plants, and the commands on them, from which 0.2.0 and later are recorded.

As with `samples.py`, add to them and change none.
"""

from promises.samples import PLAIN

# A linear plant with every key that 0.2.0 added but `price_elasticity`. Its names are what a
# spreadsheet or the reader might take for something else.
FACTORY = {
    "name": "=Fabrik Süd",
    "period_labels": ["Nov 2026", "Dec 2026", "Jan 2027"],
    "currency": "CHF",
    "carbon_unit": "t",
    "carbon_cap": [30, 30, 25],
    "carbon_price": [12, 12, 14],
    "carbon_sale_price": 9,
    "compliance_periods": 2,
    "holding_cost_new": 1.5,
    "families": {
        "Kühler, 2": {
            "demand_new": [40, 0, 55.5],
            "demand_reman": [10, 12, 0],
            "price_new": [90, 90, 95],
            "price_reman": 60,
            "unit_cost_new": 50,
            "unit_cost_reman": 30,
            "emission_new": [1.2, 1.1, 1],
            "emission_reman": 0.4,
            "min_service_new": 0.5,
            "min_service_reman": 0,
            "min_stock_new": [0, 0, 2],
            "min_stock_reman": [1, 0, 0],
            "holding_cost_reman": 1,
            "holding_emission_new": 0.01,
            "holding_emission_reman": 0.02,
            "setup_cost_new": 120,
            "setup_cost_reman": 40,
            "setup_emission_new": 1,
            "setup_emission_reman": 0.5,
            "min_batch_new": 5,
            "min_batch_reman": 2,
            "free_permits_new": 0.1,
            "free_permits_reman": 0.05,
            "max_returns": [14, 6, 0],
            "min_returns": [1, 0, 0],
            "return_rate_reman": 0.25,
            "max_cores": 8,
            "core_holding_cost": 0.5,
            "initial_cores": 2,
        },
        "007": {
            "demand_model": "pooled",
            "demand_new": [20, 30, 25],
            "price_new": 70,
            "unit_cost_new": 40,
            "unit_cost_reman": 52,
            "emission_new": 0.9,
            "emission_reman": 0.2,
            "return_rate_new": 0.5,
            "return_lag": 2,
        },
        "Total": {"demand_new": [7, 0, 0], "price_new": 20, "unit_cost_new": 9, "emission_new": 0},
    },
    "resources": {
        "line 1": {
            "capacity": [70, 60, 70],
            "max_overtime": 15,
            "overtime_cost": 6,
            "per_unit_new": 1,
            "per_unit_reman": 0.5,
            "families": {"Kühler, 2": {"per_setup_new": 3, "per_setup_reman": 1}},
        }
    },
    "projects": {
        "kiln": {
            "cost": 2400,
            "life": 12,
            "first_period": 2,
            "group": "heat",
            "families": {"Kühler, 2": {"emission_saving_new": 0.4, "cost_saving_new": -0.5}},
        },
        "+pump": {
            "cost": 150,
            "group": "heat",
            "families": {
                "007": {
                    "emission_saving_new": [0.1, 0.2, 0.2],
                    "emission_saving_reman": 0.05,
                    "cost_saving_reman": 1,
                }
            },
        },
    },
    "rules": [
        'ramp[3]: -40 <= family["007"].production["new", 3] - family["007"].production["new", 2]'
        " <= 40",
        'cap: emitted[1] + 5 * taken["kiln"] <= 90',
    ],
}

# One family sets its prices and invests, beside one whose prices are given.
PRICED = {
    "name": "priced",
    "periods": 2,
    "carbon_price": 4,
    "families": {
        "pumps": {
            "demand_new": [30, 36],
            "demand_reman": [8, 9],
            "price_new": 50,
            "price_reman": 30,
            "price_elasticity": 2,
            "unit_cost_new": 22,
            "unit_cost_reman": 15,
            "emission_new": 1,
            "emission_reman": 0.4,
            "max_returns": 10,
            "investment_base": 60,
            "max_abatement_new": 0.6,
            "max_abatement_reman": 0.5,
        },
        "seals": {"demand_new": [5, 6], "price_new": 9, "unit_cost_new": 4, "emission_new": 0.1},
    },
    "resources": {"line": {"capacity": 40, "per_unit_new": 1}},
}

# Small enough to work out on paper. A unit earns 10 - 4 - 2 and emits 2; with the filter, which
# costs 30, it earns 5 and emits 1. At least half of the 20 units must be served.
FILTER = {
    "name": "filter",
    "carbon_price": 1,
    "families": {
        "fans": {
            "demand_new": [8, 12],
            "price_new": 10,
            "unit_cost_new": 4,
            "emission_new": 2,
            "min_service_new": 0.5,
            "holding_cost_new": 1,
        }
    },
    "resources": {"line": {"capacity": 20, "per_unit_new": 1}},
    "projects": {"filter": {"cost": 30, "emission_saving_new": 1}},
}

RULED = PLAIN | {"name": "ruled", "rules": ['steady: production["new", 1] <= production["new", 2]']}

# The cleanest plan takes a project that costs 1e9. 0.2.0 scaled every gap by that plan's loss, and
# so called a plan optimal that earns 1,981, where 2,264 is possible.
RUINOUS = {
    "name": "ruinous",
    "carbon_price": 5,
    "market_size": [100, 120, 140, 110],
    "max_willingness_to_pay": 100,
    "reman_preference": 0.7,
    "unit_cost_new": 30,
    "unit_cost_reman": 20,
    "emission_new": 2,
    "emission_reman": 0.8,
    "max_returns": 25,
    "holding_cost_new": 1,
    "holding_cost_reman": 1,
    "setup_cost_new": 300,
    "setup_cost_reman": 200,
    "min_production_new": 5,
    "projects": {"z": {"cost": 1e9, "emission_saving_new": 0.1}},
}

INSTANCES = {
    "factory": FACTORY,
    "priced": PRICED,
    "filter": FILTER,
    "ruled": RULED,
    "ruinous": RUINOUS,
}

TEMPLATES = {
    "plant": "new --from plant",
    "generated-plant": "generate --families 2 --periods 3 --resources 1 --projects 2 --setups",
    "generated-priced": "generate --families 2 --periods 2 --seed 3 --demand-model market",
}

USER_FILES = {
    "plants.toml": """\
instances = [
    "instances/filter.toml",
    { instance = "instances/factory.json", reference = "folders/plant-epsilon" },
]
algorithms = ["mphcs", "spcs", "nsga2", "gde3", "random", "tuned", "own:sample"]
runs = 1
evaluations = 240

[variants.tuned]
algorithm = "mphcs"
nests = 6
survival = true
scaled_step = true

[reference]
points = 3
""",
    "ruinous.toml": """\
instances = ["instances/ruinous.toml"]
algorithms = ["random"]
runs = 1
evaluations = 50

[reference]
points = 3
gap = 1e-4
""",
    "in-use.csv": """\
family,period,production_new,projects
fans,1,10,
fans,2,13,
""",
    "runs.tsv": "20\t-60\t1\n40\t-75\t1\n15\t-30\t2\n",
}

JOBS = {
    "plant-epsilon": "epsilon instances/factory.xlsx --points 3 --xlsx",
    "plant-priced": "epsilon instances/priced --limits 0,40 --gap 1e-2",
    "plant-target": "target instances/filter.csv --cut 25% --from-plan in-use.csv",
    "plant-search": "search instances/factory.toml --algorithm gde3 --evaluations 200",
    "plant-evaluate": "evaluate instances/factory --plan folders/plant-search/plans.csv",
    "plant-sweep": "sweep instances/filter.json --vary projects.filter.cost=10,2x --points 2",
    "plant-experiment": "experiment plants.toml --jobs 1",
    "plant-ruinous": "experiment ruinous.toml --jobs 1",
    "plant-score": "score runs.tsv --columns emissions,minus_profit,run"
    " --reference folders/plant-experiment/references/1",
}
