"""The equations in CP-SAT, and the ways to question that model.

May import problem, engine and the rest of models.
"""
