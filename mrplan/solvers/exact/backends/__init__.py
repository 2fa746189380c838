"""The interfaces to the solvers HiGHS, PIQP, Ipopt and SCIP, and the dual bound of an LP."""
