"""The solvers that other people wrote, each behind a few plain functions."""
