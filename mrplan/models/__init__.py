"""The planning problem: instances, plans, the evaluator and the Pyomo model.

The model is stated once, in `parts/`. Everything else here is put together from those parts:

    user's keys --validation--> Instance, with its numbers as the arrays of Data
    Data, Plans --evaluator---> PlanEvaluation: profit, emissions and feasibility
    Data        --exact-------> the Pyomo model, with the bounds and cuts of presolve/
    Data        --relaxation--> a linear relaxation of that model, for the proof
"""
