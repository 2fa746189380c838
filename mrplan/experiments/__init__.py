"""Benchmarking of search algorithms against a reference Pareto front.

Running an experiment:

- `spec`: the instances, algorithms, seeds and budget.
- `runner`: does the runs, saves each, and resumes.
- `workers`, `child`, `cluster`: the processes and Dask clusters in which runs take place.
- `reference`: computes and caches the reference fronts.

Analysing it:

- `comparison`, `verdict`: the result as tables, and in sentences.
- `indicators`: IGD, IGD+, hypervolume, additive ε, Ns and ER.
- `statistics`, `mann_whitney`, `friedman`, `ties`: summaries and rank tests.

Scoring another program's points:

- `scoring`: their indicators, run by run.
- `reference_set`: the points and bounds that they are measured against.
- `sanity_checks`: catches negated, swapped or impossible values.
"""
