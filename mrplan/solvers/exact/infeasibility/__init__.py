"""Whether a plant has a feasible plan, and if it has none, why."""
