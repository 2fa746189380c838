"""Result folders, and the fronts in them."""
