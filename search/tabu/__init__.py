"""One tabu search for the makespan: a schedule as a graph, the moves on its critical path, and the loop.

May import engine and search.
"""
