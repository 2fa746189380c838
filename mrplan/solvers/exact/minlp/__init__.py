"""The ε-constraint method for the nonconvex MINLP, where prices or investments are decisions.

docs/exact-method.md describes it.
"""
