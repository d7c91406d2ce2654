"""The memetic algorithm: a population, crossover, and local search on every offspring.

May import problem, engine and search.
"""
