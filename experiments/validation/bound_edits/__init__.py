"""Edits that each make a proof claim too much, for `break_bounds.py`."""

from experiments.validation.bound_edits import (
    linear_programs,
    over_time,
    presolve,
    priced_over_time,
    relaxation,
    search_box,
    spatial,
)

EDITS = [
    *presolve.EDITS,
    *over_time.EDITS,
    *relaxation.EDITS,
    *linear_programs.EDITS,
    *spatial.EDITS,
    *priced_over_time.EDITS,
    *search_box.EDITS,
]
