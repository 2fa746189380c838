"""The synthetic inputs and the commands from which a release is recorded.

Earlier records are compared with what today's code makes of these, so add to them and change none.
"""

# Every parameter but the two in QUALITY, with each series given as one. Three periods tell the
# axes of an array apart. The text is what a spreadsheet or a CSV reader is likely to mangle.
WORKS = {
    "name": '=Müller & Söhne, "Werk 2"; 再制造',
    "periods": 3,
    "period_labels": ["@start", "peak, high", "-end"],
    "currency": "€",
    "carbon_unit": "t CO₂e",
    "demand_model": "market",
    "market_size": [18, 24.125, 20],
    "max_willingness_to_pay": [10, 11, 10.5],
    "reman_preference": [0.7, 0.75, 2 / 3],
    "green_demand_new": [1.3, 1.2, 1.1],
    "green_demand_reman": [0.9, 1, 0.8],
    "unit_cost_new": [2.5, 2.3, 2.75],
    "unit_cost_reman": [1.3, 1.1, 1.234],
    "collection_cost": [0.5, 0.34, 0.45],
    "inspection_cost": [0.12, 0.13, 1e-05],
    "remanufacturable_rate": [0.92, 0.95, 0.9],
    "reman_yield": [0.95, 0.96, 1],
    "max_returns": [4, "inf", 3.5],
    "shortage_cost_new": [0.6, 0.5, 0.4],
    "shortage_cost_reman": [0.44, 0.41, 0.39],
    "holding_cost_new": [0.11, 0.12, 0.09],
    "holding_cost_reman": [0.07, 0.08, 0.06],
    "min_production_new": [1, 0.5, 0],
    "min_production_reman": [0, 0.25, 0],
    "max_production_new": [5, 4.5, 6],
    "max_production_reman": [4, 3, 3.75],
    "min_price_new": [3, 3.5, 3.25],
    "min_price_reman": [2, 2.5, 2.25],
    "max_price_new": [7.5, 8.5, 8],
    "max_price_reman": [5.5, 6.5, 6],
    "max_stock_new": [20, 1234, "inf"],
    "max_stock_reman": [6, 7, 8],
    "initial_stock_new": 0.75,
    "initial_stock_reman": 0.5,
    "emission_new": 25,
    "emission_reman": 12,
    "max_abatement_new": 0.8,
    "max_abatement_reman": 0.7,
    "investment_base": 30,
    "investment_scale": 0.6,
    "carbon_cap": [50, 45, 40],
    "carbon_price": [0.18, 0.22, 0.16],
}

# Little more than is required. Its zeros and ones are values that may one day become defaults,
# which must change no cache key. Every power in its equations is a power of 1, and so exact.
PLAIN = {
    "name": "plain",
    "market_size": [10, 14, 12],
    "max_willingness_to_pay": 10,
    "reman_preference": 0.6,
    "unit_cost_new": 2,
    "unit_cost_reman": 1.1,
    "collection_cost": 0.3,
    "max_production_new": 20,
    "max_production_reman": 2,
    "emission_new": 2,
    "emission_reman": 0.7,
    "max_abatement_new": 0,
    "max_abatement_reman": 0,
    "investment_base": 1,
    "carbon_cap": 0,
    "carbon_price": 1,
}

# Small enough to work out on paper. Nothing is remanufactured, so q new units sell at 10 - q. Each
# costs 2 and emits 2 at a carbon price of 1: profit is q (6 - q), and emissions are 2 q.
ONE_PERIOD = PLAIN | {"name": "one period", "market_size": 10, "max_production_reman": 0}

# The paper's demand, its cost of remanufacturing, and its default abatement.
QUALITY = {
    "name": "007",
    "demand_model": "paper",
    "reman_preference": [0.73, 0.76],
    "unit_cost_new": 2.5,
    "reman_cost_factor": [1.2, 1.4],
    "quality_spread": [-0.25, 0.1],
    "max_production_new": 5,
    "max_production_reman": 4,
    "max_price_new": 6,
    "max_price_reman": 4,
    "max_returns": [9, "inf"],
    "max_stock_new": "inf",
    "min_production_new": 0,
    "initial_stock_reman": 0.5,
    "investment_scale": 0.4,
    "emission_new": 25,
    "emission_reman": 12,
    "investment_base": 30,
    "carbon_cap": 50,
    "carbon_price": 0,
}

INSTANCES = {"works": WORKS, "plain": PLAIN, "one-period": ONE_PERIOD, "quality": QUALITY}

# Labels for PLAIN that a reader of tables might take for something else, or want to put in order.
LABELS = {
    "new-year": ["Nov", "Dec", "Jan"],
    "backwards": ["Mar", "Feb", "Jan"],
    "shuffled": ["Jan", "Mar", "Feb"],
    "skipping": ["Jan", "Feb", "Apr"],
    "repeated": ["Q1", "Q1", "Q2"],
    "dates": ["2026-01-31", "2026-02-28", "2026-03-31"],
    "numbers": ["2027", "2025", "2026"],
    "headings": ["unit", "Jan", "Total"],
}

# Commands that write an instance, without the file's name.
TEMPLATES = {
    "monthly": "new",
    "paper": "new --from paper",
    "generated-market": "generate --periods 4 --seed 7",
    "generated-paper": "generate --periods 2 --demand-model paper",
}

# A user's own files, which the commands below read.
USER_FILES = {
    "own.py": '''\
"""A user's algorithms. Saved runs are keyed by a digest of this file."""


def sample(problem, random, batch=10):
    while True:
        yield problem.evaluate(problem.sample(random, batch)).vectors


def fail(problem, random):
    raise RuntimeError("on cue")
''',
    "study.toml": """\
instances = [
    "paper",
    "instances/quality.toml",
    { instance = "instances/plain.toml", reference = "folders/ipopt" },
]
algorithms = ["mphcs", "spcs", "nsga2", "own"]
runs = 2
seed = 3
evaluations = 2

[variants.own]
algorithm = "own:sample"
batch = 1

[reference]
points = 2
gap = 1e-2
time_limit = 1e-3  # with no time for a proof, the envelope is a small file
""",
    "current.csv": """\
point,period,production_new,production_reman,price_new,price_reman,investment_new,investment_reman
=now,1,4,1,7,4.5,0.5,0.25
=now,2,3,2,8,5.5,0.5,0.25
=now,3,2,3,7.5,4,0.5,0.25
too much,1,9,1,7,4.5,0,1
too much,2,3,2,8,5.5,0,1
too much,3,2,3,7.5,4,0,1
""",
}

# Commands that write a result folder, without `--out folders/NAME`. Some read an earlier one's.
JOBS = {
    "epsilon": "epsilon instances/works.xlsx --limits 1,40,40,70,500 --gap 1e-3",
    "ipopt": "epsilon instances/plain.toml --points 10 --solver ipopt",
    "target": "target instances/one-period.csv --cut 20% --solver ipopt",
    "search": "search instances/works.json --algorithm mphcs --evaluations 20 --xlsx --png --pdf",
    "evaluate": "evaluate instances/works.toml --plan current.csv --front folders/epsilon",
    "sweep": "sweep instances/plain.toml --vary min_price_reman=0,7,2.5 --points 2 --solver ipopt",
    "compare": "compare instances/works.csv --algorithms nsga2,spcs,own:fail --runs 2"
    " --evaluations 4 --reference folders/search --jobs 1",
    "experiment": "experiment study.toml --jobs 1",
    "score": "score folders/search/front.csv --reference folders/epsilon",
}
