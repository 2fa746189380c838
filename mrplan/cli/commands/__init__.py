"""The commands of the command line, one in each module.

A module has `EXAMPLES`, `configure(parser)`, and `run(args)`, which returns the exit code. Its
docstring is the command's line in `--help`.
"""
