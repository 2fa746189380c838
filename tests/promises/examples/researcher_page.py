import mrplan


def random_search(problem, random):
    seen = problem.evaluate(problem.sample(random, 100))
    while True:
        yield seen.vectors
        seen = seen + problem.evaluate(problem.sample(random, 100))


front = mrplan.search(algorithm=random_search, evaluations=1000)
print(mrplan.score(front, reference="reference").indicators["igd"])
