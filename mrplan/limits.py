"""Limits on the size of input. Anything larger is refused at once; all lie well above real use."""

MAX_PERIODS = 5_000
MAX_YEARS = 1_000
MAX_FAMILIES = 500
MAX_RESOURCES = 100
MAX_PROJECTS = 100
MAX_FAMILY_PERIODS = 50_000
"""Families times periods."""
MAX_SHARED_PERIODS = 2_000_000
"""Resources and projects together, times families, times periods."""
MAX_INSTANCE_VALUES = 60 * MAX_FAMILY_PERIODS
"""Values given in all: more than every key of every family has, in every period."""
MAX_INSTANCE_ROWS = 500_000
"""In a table: more than the largest plant has keys, with one value each."""
MAX_INSTANCE_AREA = 25_000_000
"""Rows times columns, in such a table."""
MAX_RULES = 100_000
MAX_RULE_TERMS = 1_000_000
"""In all rules together."""
MAX_POINTS = 5_000
MAX_EVALUATIONS = 10**9
MAX_RUNS = 100_000
MAX_CELLS = 10_000_000
"""Filled cells in one table or workbook."""
MAX_MAGNITUDE = 1e15
"""The largest parameter value: beyond it a float no longer holds whole units."""
MAX_FILE_BYTES = 100 * 2**20
MAX_UNPACKED_BYTES = 300 * 2**20
"""A workbook is a zip archive; this limits what it holds once unpacked."""
