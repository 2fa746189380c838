"""Ways to find a front: the ε-constraint method and the metaheuristics."""
