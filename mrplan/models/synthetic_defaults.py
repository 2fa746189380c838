"""The defaults of `generate`, apart from it so that the command line need not import NumPy."""


class Unsaid(str):
    """A default that can be told from the same text given on purpose."""


DEMAND_MODEL = Unsaid("market")
RESOURCES = 2
PROJECTS = 4
