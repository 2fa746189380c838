"""Rules: users' own linear constraints, which an instance holds as data.

    a Python function --capture--> lines of `text` --reading--> the `table` in `Data`

`parts/rules.py` evaluates them and adds them to the Pyomo model.
"""
