"""The heuristics: greedy construction, tabu search, annealing and the population.

May import problem and engine.
"""
