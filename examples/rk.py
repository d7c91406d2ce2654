"""A biased random-key genetic algorithm, for `apsbench bench --methods 'rk:solve(rho=0.7)'`."""

import numpy as np


def solve(instance, decoder, seed, rho=0.7, population=100, elite=0.2, mutants=0.1):
    """A child takes each key from its elite parent with the probability `rho`."""
    rng = np.random.default_rng(seed)
    n = len(decoder.operations)
    counts = np.array([len(each) for each in (*decoder.options, *decoder.routes)])
    genes = n + len(counts)  # a priority and an option for each operation, and a route for each order
    elites, newcomers = max(1, int(elite * population)), int(mutants * population)
    children = population - elites - newcomers

    def evaluate(keys):
        indices = (keys[:, n:] * counts).astype(int)
        return decoder.evaluate(keys[:, :n], indices[:, :n], routes=indices[:, n:])

    keys = rng.random((population, genes))
    value, violation = evaluate(keys)
    while True:  # The decoder ends the run when the budget is spent, and keeps the best schedule.
        ranking = np.lexsort((value, violation))  # feasible chromosomes first
        best, rest = ranking[:elites], ranking[elites:]
        from_elite = rng.random((children, genes)) < rho
        crossed = np.where(from_elite, keys[rng.choice(best, children)], keys[rng.choice(rest, children)])
        offspring = np.vstack([crossed, rng.random((newcomers, genes))])
        new_value, new_violation = evaluate(offspring)
        keys = np.vstack([keys[best], offspring])
        value = np.concatenate([value[best], new_value])
        violation = np.concatenate([violation[best], new_violation])
