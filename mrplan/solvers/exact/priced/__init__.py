"""The front of one family that sets its prices: Ipopt finds plans, and a tree proves them."""
