"""Tables with a record a row, from any program: plans, and (emissions, profit) points."""
