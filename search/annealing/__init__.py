"""Simulated annealing for shops with dates: `dispatch` repairs with it, and `hybrid` searches with it.

May import problem, engine and search.
"""
