"""A user's algorithms. Saved runs are keyed by a digest of this file."""


def sample(problem, random, batch=10):
    while True:
        yield problem.evaluate(problem.sample(random, batch)).vectors


def fail(problem, random):
    raise RuntimeError("on cue")
