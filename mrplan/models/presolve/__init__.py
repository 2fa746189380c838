"""Every derived bound, dominance argument and valid inequality; docs/presolve.md explains them.

`validity.py` lists the features of the model that each is valid for. Start there.

    module                    what it derives
    propagation               bounds that every feasible plan keeps to; `demand_range` for demand
    row_bounds                the same from the Pyomo model's own rows, when `propagation` is off
    dominance                 bounds that some optimal plan keeps to, at every emission limit
    rule_floors               the levels down to which `dominance` keeps the user's rules
    rule_activity             the activity bounds of rules, for `rule_floors`
    incumbent_bound           a bound on production from one feasible plan, for `rule_floors`
    singleton_rules           the bounds that rules on a single variable state
    coefficient_tightening    rules with big-M weights, restated with small ones
    project_totals            valid inequalities on what a project saves over the horizon
    lot_sizing_cuts           valid inequalities on setups
    spans                     sums over runs of periods, for the others
"""
