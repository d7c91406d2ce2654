"""Tabu search within a small population, cooperating with CP-SAT.

May import problem, engine, models and search.
"""
