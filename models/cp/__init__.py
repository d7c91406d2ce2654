"""The equations in CP-SAT, and the searches and feasibility tests on that model.

May import problem, engine and the rest of models.
"""
