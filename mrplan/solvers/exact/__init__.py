"""The ε-constraint method, and its adapters for HiGHS, Ipopt and SCIP."""
