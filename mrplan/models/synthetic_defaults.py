"""What `generate` takes where nothing is said. The command line reads this without NumPy."""


class Unsaid(str):
    """A default that can be told from the same text given on purpose."""


DEMAND_MODEL = Unsaid("market")
RESOURCES = 2
PROJECTS = 4
