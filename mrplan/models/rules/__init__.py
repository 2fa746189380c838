"""Users' own linear constraints, as data. `parts/rules.py` judges them and gives them to Pyomo.

a function --capture--> lines of `text` --reading--> the `table` in `Data` --> `floors`
"""
