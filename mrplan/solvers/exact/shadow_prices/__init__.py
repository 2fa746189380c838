"""Shadow prices of resource capacities."""
